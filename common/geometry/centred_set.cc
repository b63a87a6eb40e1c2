#include "saddle/common/geometry/centred_set.h"

namespace saddle {
namespace {

// A linear program may leave this much width, relative to its size, to a coordinate that is fixed.
constexpr double kFixed = 1e-12;

std::vector<Index> VaryingCoordinates(const BoundingBox& box) {
  const Vector excess = box.Widths() - kFixed * box.Magnitudes();
  std::vector<Index> varying;
  for (Index i = 0; i < excess.size(); ++i) {
    if (excess[i] > 0) varying.push_back(i);
  }
  return varying;
}

}  // namespace

CentredSet::CentredSet(const ActionSet& set, const BoundingBox& box)
    : ActionSet(std::ssize(VaryingCoordinates(box))),
      set_(set),
      box_(box),
      varying_(VaryingCoordinates(box)),
      middle_((box.lower + box.upper) / 2),
      radii_(box.Widths()(varying_) / 2) {}

Vector CentredSet::Maximize(const VectorView& direction) const {
  return Centred(set_.Maximize(Direction(direction)));
}

// The set's own projection is in other units, which often makes no difference. The oracle tells.
Vector CentredSet::Project(const VectorView& point) const {
  Vector original = middle_;
  original(varying_) += point.cwiseProduct(radii_);
  const Vector nearest = set_.Project(original);
  if (nearest == original) return point;
  const Vector residual = (original - nearest)(varying_).cwiseQuotient(radii_);
  Vector found = Centred(nearest);
  if (residual.dot(Maximize(residual) - found) <= 1e-13 * residual.norm()) return found;
  return ActionSet::Project(point);
}

// The axes' hull holds a ball of radius 1/√n, and the set may hold a larger one.
Frame CentredSet::MakeFrame() const {
  if (!HoldsAxes()) return ActionSet::MakeFrame();
  const Index n = dimension();
  const double reach = n == 0 ? 1 : Support(Vector::Ones(n).normalized());
  return {Matrix::Identity(n, n), Matrix::Identity(n, n), std::max(1.0, 1 / (reach * reach)),
          [this](const Vector& coefficients) { return Project(coefficients); }};
}

bool CentredSet::HoldsAxes() const {
  for (Index i = 0; i < dimension(); ++i) {
    const Vector axis = Vector::Unit(dimension(), i);
    if (!set_.Contains(Point(axis)) || !set_.Contains(Point(-axis))) return false;
  }
  return true;
}

Vector CentredSet::Point(const VectorView& point) const {
  Vector original = middle_;
  original(varying_) += point.cwiseProduct(radii_);
  return original.cwiseMax(box_.lower).cwiseMin(box_.upper);
}

Matrix CentredSet::Points(const Matrix& points) const {
  Matrix original(set_.dimension(), points.cols());
  for (Index i = 0; i < points.cols(); ++i) original.col(i) = Point(points.col(i));
  return original;
}

Vector CentredSet::Direction(const VectorView& direction) const {
  Vector original = Vector::Zero(set_.dimension());
  original(varying_) = direction.cwiseQuotient(radii_);
  return original;
}

Vector CentredSet::Centred(const Vector& original) const {
  return (original - middle_)(varying_).cwiseQuotient(radii_);
}

}  // namespace saddle
