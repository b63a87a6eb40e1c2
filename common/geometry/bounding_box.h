// The smallest box around a convex set, which gives the size of each of its coordinates.

#ifndef SADDLE_COMMON_GEOMETRY_BOUNDING_BOX_H_
#define SADDLE_COMMON_GEOMETRY_BOUNDING_BOX_H_

#include "saddle/common/action_set.h"

namespace saddle {

struct BoundingBox {
  Vector Widths() const { return upper - lower; }
  // The largest magnitude of each coordinate.
  Vector Magnitudes() const { return lower.cwiseAbs().cwiseMax(upper.cwiseAbs()); }
  // The same as a yardstick for tolerances: a coordinate that is always zero takes the least
  // magnitude of any other. One that is merely tiny may be in other units, and counts in full.
  Vector Sizes() const {
    const Eigen::ArrayXd sizes = Magnitudes();
    if (sizes.maxCoeff() == 0) return Vector::Ones(sizes.size());
    return (sizes > 0).select(sizes, (sizes > 0).select(sizes, sizes.maxCoeff()).minCoeff());
  }

  Vector lower;
  Vector upper;
};

// Takes two oracle calls per coordinate.
inline BoundingBox FindBoundingBox(const ActionSet& set) {
  BoundingBox box{Vector(set.dimension()), Vector(set.dimension())};
  for (Index i = 0; i < set.dimension(); ++i) {
    box.upper[i] = set.Support(Vector::Unit(set.dimension(), i));
    box.lower[i] = -set.Support(-Vector::Unit(set.dimension(), i));
  }
  return box;
}

// The same, but the unit cube for a simplex or a tree, on which those calls would take quadratic
// time.
inline BoundingBox FindLooseBoundingBox(const ActionSet& set) {
  if (!set.MakeCorners()) return FindBoundingBox(set);
  return {Vector::Zero(set.dimension()), Vector::Ones(set.dimension())};
}

// A view of a set with each coordinate divided by its size, so that the units in which a user wrote
// the coordinates do not matter.
class UnitSizedSet final : public ActionSet {
 public:
  explicit UnitSizedSet(const ActionSet& set)
      : ActionSet(set.dimension()), set_(set), sizes_(FindBoundingBox(set).Sizes()) {}

  Vector Maximize(const VectorView& direction) const override {
    return set_.Maximize(direction.cwiseQuotient(sizes_)).cwiseQuotient(sizes_);
  }

  const Vector& sizes() const { return sizes_; }

 private:
  const ActionSet& set_;
  Vector sizes_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_BOUNDING_BOX_H_
