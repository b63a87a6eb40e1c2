#ifndef SADDLE_COMMON_GEOMETRY_BOUNDING_BOX_H_
#define SADDLE_COMMON_GEOMETRY_BOUNDING_BOX_H_

#include "saddle/common/action_set.h"

namespace saddle {

struct BoundingBox {
  // The largest magnitude of each coordinate: the yardstick for tolerances. A coordinate that is
  // always zero, up to rounding, takes the largest magnitude of any.
  Vector Sizes() const;

  Vector lower;
  Vector upper;
};

// Takes two oracle calls per coordinate.
BoundingBox FindBoundingBox(const ActionSet& set);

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
