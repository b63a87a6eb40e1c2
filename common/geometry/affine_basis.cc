#include "saddle/common/geometry/affine_basis.h"

#include <utility>

#include "saddle/common/geometry/spanner.h"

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

// The points (1, z) for the points z of a set. A basis of its linear span is an affine basis of the
// set.
class LiftedSet final : public ActionSet {
 public:
  explicit LiftedSet(const ActionSet& set) : ActionSet(1 + set.dimension()), set_(set) {}

  Vector Maximize(const VectorView& direction) const override {
    Vector lifted(dimension());
    lifted << 1, set_.Maximize(direction.tail(set_.dimension()));
    return lifted;
  }

 private:
  const ActionSet& set_;
};

// The points eᵢ, and the negative of their mean. At the origin, an affine function has half of its
// value at that last point plus half of its mean value at the others.
AffineBasis AxisBasis(Index n) {
  const double share = 1 / static_cast<double>(std::max<Index>(n, 1));
  AffineBasis basis{Matrix::Identity(n, n + 1), Matrix::Identity(n, n + 1)};
  basis.points.col(n).setConstant(-share);
  basis.gradient.leftCols(n).array() -= share / 2;
  basis.gradient.col(n).setConstant(-0.5);
  return basis;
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

AffineBasis FindAffineBasis(const CentredSet& set) {
  const Index n = set.dimension();
  if (set.HoldsAxes()) return AxisBasis(n);
  const auto [points, dual] = FindSpanner(LiftedSet(set));
  return {points.bottomRows(n), dual.rightCols(n).transpose()};
}

AffineBasis FindAffineBasis(const ActionSet& set) {
  const CentredSet centred(set);
  const auto [points, gradient] = FindAffineBasis(centred);
  AffineBasis basis{centred.Points(points), Matrix(set.dimension(), points.cols())};
  for (Index i = 0; i < points.cols(); ++i)
    basis.gradient.col(i) = centred.Direction(gradient.col(i));
  return basis;
}

}  // namespace saddle
