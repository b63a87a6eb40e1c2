// The linear constraints that describe a polytope.

#ifndef SADDLE_COMMON_LP_CONSTRAINTS_H_
#define SADDLE_COMMON_LP_CONSTRAINTS_H_

#include "saddle/common/geometry/bounding_box.h"

namespace saddle {

// bounds.lower ≤ x ≤ bounds.upper and levels.lower ≤ normalsᵀx ≤ levels.upper, where each lower
// level is −∞ or equals the upper one.
struct Constraints {
  // The same set in the coordinates x / sizes, with normals of length one. Tolerances are absolute,
  // both CLP's and ours, so they mean what they should only in such units.
  Constraints InUnitsOf(const Vector& sizes) const;

  // Fills in each size that is zero. A coordinate's candidates are its bounds, and the sizes at
  // which its term in a constraint equals the largest known one. `quantile` picks among them, from
  // 0 for the least to 1 for the greatest. A change of units changes the answer in just the same
  // way.
  Vector GuessSizes(Vector sizes, double quantile) const;

  // The least of a coordinate's candidates that is far above its present size; zero if there is
  // none.
  double NextSize(const Vector& sizes, Index coordinate) const;

  BoundingBox bounds;
  Matrix normals;
  BoundingBox levels;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_LP_CONSTRAINTS_H_
