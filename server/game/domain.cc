#include "saddle/server/game/domain.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/common/random.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

using Gauge = std::function<double(const VectorView&)>;

// A bound on the relative rounding error of a sum of n terms, with room to spare.
double RoundingOf(Index terms) {
  return 4 * std::numeric_limits<double>::epsilon() * std::sqrt(static_cast<double>(terms) + 3);
}

Vector AsVector(const google::protobuf::RepeatedField<double>& values) {
  return Eigen::Map<const Vector>(values.data(), values.size());
}

Gauge BallGauge(const v1::Ball& ball, const Vector& centre) {
  const double radius =
      ball.radius() - RoundingOf(centre.size()) * (ball.radius() + centre.lpNorm<1>());
  if (std::isinf(ball.norm()) || radius <= 0) return nullptr;
  if (ball.norm() == 1)
    return [=](const VectorView& offset) { return offset.lpNorm<1>() / radius; };
  if (ball.norm() == 2) return [=](const VectorView& offset) { return offset.norm() / radius; };
  return [radius, norm = ball.norm()](const VectorView& offset) {
    return std::pow((offset / radius).array().abs().pow(norm).sum(), 1 / norm);
  };
}

Gauge EllipsoidGauge(const v1::Ellipsoid& ellipsoid, const Vector& centre, const Vector& sizes) {
  const Matrix shape = ReadColumns("shape", ellipsoid.shape(), centre.size()).value();
  const Vector radii = sizes - centre.cwiseAbs();
  const double margin = RoundingOf(centre.size()) * radii.dot(shape.cwiseAbs() * sizes);
  const double level = 1 - std::min(margin, kMembershipTolerance);
  return [=](const VectorView& offset) { return std::sqrt(offset.dot(shape * offset) / level); };
}

Gauge PolytopeGauge(const v1::Polytope& polytope, const Vector& centre, const Vector& sizes) {
  if (polytope.a_ub().empty()) return nullptr;
  const Matrix normals = ReadColumns("a_ub", polytope.a_ub(), centre.size()).value().transpose();
  const Eigen::ArrayXd terms = (normals.cwiseAbs() * sizes).array();
  const Eigen::ArrayXd room =
      (AsVector(polytope.b_ub()) - normals * centre).array() - RoundingOf(centre.size()) * terms;
  // An inequality that leaves no room at the centre is an equality throughout the set.
  const Vector scales = (room > 1e3 * kMembershipTolerance * terms).select(room.inverse(), 0);
  return [scaled = Matrix(scales.asDiagonal() * normals)](const VectorView& offset) {
    return (scaled * offset).maxCoeff();
  };
}

}  // namespace

// The set is its own, so that it leaves no warm start in a game's.
Domain::Domain(const v1::ActionSet& description) {
  const std::unique_ptr<ActionSet> set = MakeActionSet(description).value();
  const Index n = set->dimension();
  basis_ = description.has_simplex() ? AffineBasis{Matrix::Identity(n, n), Matrix::Identity(n, n)}
                                     : FindAffineBasis(*set);
  centre_ = basis_.Centre();
  box_ = FindBoundingBox(*set);
  AddParts(description, 0);
  DrawSamples(*set);
}

// The inner points are a Latin hypercube in the bounding box. One that misses the set gives way to
// a point between two extreme ones and the centre.
void Domain::DrawSamples(const ActionSet& set) {
  Random random(0, "referee/samples");
  const Vector widths = box_.Widths();
  const Vector units = (widths.array() > 0).select(widths.cwiseInverse(), 0);
  std::vector<Vector> extremes;
  for (Index i = 0; i < kInnerSamples / 4; ++i) {
    const Vector direction = units.unaryExpr([&](double unit) { return unit * random.Normal(); });
    const Vector point = centre_ + kAlmostWhole * (set.Maximize(direction) - centre_);
    if (std::ranges::count(extremes, point) == 0) extremes.push_back(point);
  }
  samples_.resize(set.dimension(), kInnerSamples + std::ssize(extremes));
  for (Index i = 0; i < set.dimension(); ++i) {
    auto row = samples_.row(i).head(kInnerSamples);
    for (Index j = 0; j < kInnerSamples; ++j) {
      row[j] =
          box_.lower[i] + widths[i] * (static_cast<double>(j) + random.Uniform()) / kInnerSamples;
      std::swap(row[j], row[static_cast<Index>(random() % (j + 1))]);
    }
  }
  for (Index j = 0; j < kInnerSamples; ++j) {
    if (set.Contains(samples_.col(j))) continue;
    const Vector& first = extremes[random() % extremes.size()];
    const Vector between =
        first + random.Uniform() * (extremes[random() % extremes.size()] - first);
    samples_.col(j) = centre_ + std::sqrt(random.Uniform()) * (between - centre_);
  }
  for (Index j = 0; j < std::ssize(extremes); ++j) samples_.col(kInnerSamples + j) = extremes[j];
}

void Domain::AddParts(const v1::ActionSet& description, Index start) {
  const Index n = description.dimension();
  const Vector sizes = box_.Magnitudes().segment(start, n);
  Part part{start, centre_.segment(start, n), nullptr};
  if (description.has_ball()) {
    part.centre = AsVector(description.ball().center());
    part.gauge = BallGauge(description.ball(), part.centre);
  } else if (description.has_ellipsoid()) {
    part.centre = AsVector(description.ellipsoid().center());
    part.gauge = EllipsoidGauge(description.ellipsoid(), part.centre, sizes);
  } else if (description.has_polytope()) {
    const v1::Polytope& polytope = description.polytope();
    part.gauge = PolytopeGauge(polytope, part.centre, sizes);
    // A linear program may have rounded these.
    box_.lower.segment(start, n) =
        box_.lower.segment(start, n).cwiseMax(AsVector(polytope.lower()));
    box_.upper.segment(start, n) =
        box_.upper.segment(start, n).cwiseMin(AsVector(polytope.upper()));
  }
  if (part.gauge) parts_.push_back(std::move(part));
  for (const v1::ActionSet& factor : description.product().factors()) {
    AddParts(factor, start);
    start += factor.dimension();
  }
}

void Domain::Confine(Eigen::Ref<Matrix> points) const {
  for (auto point : points.colwise()) point = point.cwiseMax(box_.lower).cwiseMin(box_.upper);
  for (const auto& [start, centre, gauge] : parts_) {
    auto own = points.middleRows(start, centre.size());
    const Matrix offsets = own.colwise() - centre;
    for (Index i = 0; i < own.cols(); ++i) {
      if (const double stretch = gauge(offsets.col(i)); stretch > 1)
        own.col(i) = centre + offsets.col(i) / stretch;
    }
  }
}

}  // namespace saddle
