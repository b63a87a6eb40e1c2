#include "saddle/common/geometry/affine_basis.h"

#include <utility>

#include "saddle/common/geometry/spanner.h"

namespace saddle {
namespace {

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
