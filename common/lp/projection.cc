#include "saddle/common/lp/projection.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "saddle/common/geometry/factorizations.h"

namespace saddle {
namespace {

std::vector<double> Candidates(const Constraints& constraints, const Vector& largest_terms,
                               Index i) {
  std::vector<double> sizes = {std::abs(constraints.bounds.lower[i]),
                               std::abs(constraints.bounds.upper[i])};
  for (Index row = 0; row < largest_terms.size(); ++row) {
    sizes.push_back(largest_terms[row] / std::abs(constraints.normals(i, row)));
  }
  std::erase_if(sizes, [](double size) { return !std::isnormal(size); });
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace

Constraints Constraints::InUnitsOf(const Vector& sizes) const {
  const Matrix scaled = sizes.asDiagonal() * normals;
  Vector lengths(scaled.cols());
  for (Index i = 0; i < scaled.cols(); ++i) {
    // With no normal, the sign of the level is all that matters.
    lengths[i] = scaled.col(i).stableNorm();
    if (lengths[i] == 0) lengths[i] = levels.upper[i] == 0 ? 1 : std::abs(levels.upper[i]);
  }
  return {{bounds.lower.cwiseQuotient(sizes), bounds.upper.cwiseQuotient(sizes)},
          scaled * lengths.cwiseInverse().asDiagonal(),
          {levels.lower.cwiseQuotient(lengths), levels.upper.cwiseQuotient(lengths)}};
}

// Sizes spread from coordinate to coordinate through the constraints that they share.
Vector Constraints::GuessSizes(Vector sizes, double quantile) const {
  Vector largest_terms = levels.upper.cwiseAbs();
  const auto settle = [&](Index i) {
    if (normals.cols() == 0) return;  // Eigen cannot take a row of an empty matrix.
    largest_terms = largest_terms.cwiseMax(sizes[i] * normals.row(i).transpose().cwiseAbs());
  };
  std::vector<Index> unknown;
  for (Index i = 0; i < sizes.size(); ++i) {
    settle(i);
    if (sizes[i] == 0) unknown.push_back(i);
  }
  while (!unknown.empty()) {
    for (const Index i : unknown) {
      const std::vector<double> candidates = Candidates(*this, largest_terms, i);
      if (candidates.empty()) continue;
      sizes[i] =
          candidates[static_cast<size_t>(quantile * static_cast<double>(candidates.size() - 1))];
    }
    // What nothing reaches is a cone, which looks the same at any size.
    if (sizes(unknown).maxCoeff() == 0) sizes[unknown[0]] = 1;
    for (const Index i : unknown) {
      if (sizes[i] > 0) settle(i);
    }
    std::erase_if(unknown, [&](Index i) { return sizes[i] > 0; });
  }
  return sizes;
}

double Constraints::NextSize(const Vector& sizes, Index coordinate) const {
  const Vector terms = (sizes.asDiagonal() * normals).cwiseAbs().colwise().maxCoeff();
  const std::vector<double> candidates =
      Candidates(*this, terms.cwiseMax(levels.upper.cwiseAbs()), coordinate);
  const auto next = std::ranges::upper_bound(candidates, 1e4 * sizes[coordinate]);
  return next == candidates.end() ? 0 : *next;
}

Projection::Projection(const Constraints& constraints, const Vector& sizes) {
  const Index dimension = sizes.size();
  const Index count = dimension + constraints.normals.cols();
  Vector lengths = constraints.normals.colwise().stableNorm();
  lengths = (lengths.array() > 0).select(lengths, 1);
  rows_ = lengths.cwiseInverse().asDiagonal() * constraints.normals.transpose();
  for (Vector* each : {&lower_, &upper_, &tolerances_, &values_}) each->resize(count);
  lower_ << constraints.bounds.lower, constraints.levels.lower.cwiseQuotient(lengths);
  upper_ << constraints.bounds.upper, constraints.levels.upper.cwiseQuotient(lengths);
  tolerances_ << sizes, rows_.cwiseAbs() * sizes;
  tolerances_ *= 1e-13;
  basis_.resize(dimension, dimension);
  triangle_.resize(dimension, dimension);
  for (Vector* each : {&multipliers_, &normal_, &along_, &shares_}) each->resize(dimension);
}

double Projection::FindWorst(const Vector& x) {
  values_.head(x.size()) = x;
  values_.tail(rows_.rows()).noalias() = rows_ * x;
  Index worst = 0;
  double miss = 0;
  for (Index i = 0; i < values_.size(); ++i) {
    const double own = std::max(values_[i] - upper_[i], lower_[i] - values_[i]);
    if (own <= std::max(miss, tolerances_[i])) continue;
    miss = own;
    worst = i;
  }
  if (worst < x.size()) {
    normal_.setUnit(worst);
  } else {
    normal_ = rows_.row(worst - x.size());
  }
  if (values_[worst] < lower_[worst]) normal_ = -normal_;
  return miss;
}

// A second pass restores what the first has lost to cancellation.
void Projection::Split(const VectorView& normal) {
  const auto basis = basis_.leftCols(count_);
  across_ = normal;
  along_.setZero();
  for (int pass = 0; pass < 2 && (pass == 0 || across_.squaredNorm() < 0.25); ++pass) {
    for (Index i = 0; i < count_; ++i) {
      const double part = basis.col(i).dot(across_);
      across_ -= part * basis.col(i);
      along_[i] += part;
    }
  }
}

void Projection::Add(double multiplier) {
  triangle_.col(count_) = along_;
  triangle_(count_, count_) = across_.norm();
  basis_.col(count_) = across_ / triangle_(count_, count_);
  multipliers_[count_++] = multiplier;
}

void Projection::Drop(Index tight) {
  --count_;
  RemoveTriangularColumn(tight, count_, triangle_, &basis_);
  for (Index i = tight; i < count_; ++i) multipliers_[i] = multipliers_[i + 1];
}

// Each pass moves x to meet one more constraint, and lets go of those whose multipliers reach zero.
std::optional<Vector> Projection::Find(const VectorView& point) {
  Vector x = point;
  count_ = 0;
  for (Index passes = 0; passes < 10 * values_.size(); ++passes) {
    double miss = FindWorst(x);
    if (miss == 0) return x;
    for (double multiplier = 0;;) {
      Split(normal_);
      auto shares = shares_.head(count_);
      shares = along_.head(count_);
      for (Index i = count_ - 1; i >= 0; --i) {
        shares[i] /= triangle_(i, i);
        shares.head(i) -= shares[i] * triangle_.col(i).head(i);
      }
      const double room = count_ < x.size() ? across_.squaredNorm() : 0;
      double step = room > 1e-20 ? miss / room : HUGE_VAL;
      std::optional<Index> freed;
      for (Index i = 0; i < count_; ++i) {
        if (shares[i] <= 0 || multipliers_[i] >= step * shares[i]) continue;
        step = multipliers_[i] / shares[i];
        freed = i;
      }
      if (!std::isfinite(step)) return std::nullopt;
      x -= step * across_;
      miss -= step * room;
      multipliers_.head(count_) -= step * shares;
      multiplier += step;
      if (!freed) {
        Add(multiplier);
        break;
      }
      Drop(*freed);
    }
  }
  return std::nullopt;
}

}  // namespace saddle
