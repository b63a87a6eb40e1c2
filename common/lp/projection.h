// The linear constraints that describe a polytope, and Euclidean projection on it.

#ifndef SADDLE_COMMON_LP_PROJECTION_H_
#define SADDLE_COMMON_LP_PROJECTION_H_

#include <optional>
#include <vector>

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

// Finds the nearest point that meets linear constraints, by the dual method of Goldfarb and Idnani
// (1983). Its time grows with the number of constraints that are tight there, and it has no warm
// start.
class Projection {
 public:
  // `sizes` are those of the coordinates within the set.
  Projection(const Constraints& constraints, const Vector& sizes);

  // Nothing if rounding has kept it from ending.
  std::optional<Vector> Find(const VectorView& point);

 private:
  // Sets the normal of the constraint that is missed by most, and returns the miss; 0 if none is.
  double FindWorst(const Vector& x);
  // Splits a normal into `along_`, its part in the basis, and `across_`, the rest.
  void Split(const VectorView& normal);
  // Makes tight the constraint that was last split.
  void Add(double multiplier);
  void Drop(Index tight);

  // The bounds come first, and then the rows, which have normals of length one.
  Matrix rows_;
  Vector lower_;
  Vector upper_;
  Vector tolerances_;

  // The tight constraints' normals are basis·triangle.
  Index count_ = 0;
  Matrix basis_;
  Matrix triangle_;
  Vector multipliers_;

  Vector values_;
  Vector normal_;
  Vector along_;
  Vector across_;
  Vector shares_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_LP_PROJECTION_H_
