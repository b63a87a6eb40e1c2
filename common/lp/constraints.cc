#include "saddle/common/lp/constraints.h"

#include <algorithm>
#include <cmath>
#include <vector>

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

}  // namespace saddle
