// A view of a convex set that is free of its units and its origin, and a well-spread affine basis
// of the set.

#ifndef SADDLE_COMMON_GEOMETRY_AFFINE_BASIS_H_
#define SADDLE_COMMON_GEOMETRY_AFFINE_BASIS_H_

#include <vector>

#include "saddle/common/geometry/bounding_box.h"

namespace saddle {

// The points z = (x − middle) / radii, for which the set's bounding box is [−1, 1]ⁿ. Coordinates
// that do not vary are left out.
class CentredSet final : public ActionSet {
 public:
  // `set` must outlive this.
  explicit CentredSet(const ActionSet& set) : CentredSet(set, FindBoundingBox(set)) {}

  Vector Maximize(const VectorView& direction) const override;
  Vector Project(const VectorView& point) const override;
  Frame MakeFrame() const override;

  // Whether it holds the points ±eᵢ, as a box or a ball does. They then spare it every search for a
  // basis.
  bool HoldsAxes() const;

  // These take a point or a gradient back to the set's own coordinates.
  Vector Point(const VectorView& point) const;
  Matrix Points(const Matrix& points) const;
  Vector Direction(const VectorView& direction) const;

 private:
  CentredSet(const ActionSet& set, const BoundingBox& box);

  Vector Centred(const Vector& original) const;

  const ActionSet& set_;
  BoundingBox box_;
  std::vector<Index> varying_;
  Vector middle_;
  Vector radii_;
};

// Affinely independent points of a set, as many as it allows. They are spread out, so that no point
// of the set has a barycentric coordinate in them that is much larger than 1 in size.
struct AffineBasis {
  // It lies in the set's relative interior.
  Vector Centre() const { return points.rowwise().mean(); }

  Matrix points;
  // Takes the values of an affine function at the points to a gradient of that function.
  Matrix gradient;
};

// Takes time of order dimension² on a box or a ball, and otherwise of order dimension³.
AffineBasis FindAffineBasis(const ActionSet& set);
AffineBasis FindAffineBasis(const CentredSet& set);

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_AFFINE_BASIS_H_
