// A view of a set that depends neither on the units of its coordinates nor on their origin.

#ifndef SADDLE_COMMON_GEOMETRY_CENTRED_SET_H_
#define SADDLE_COMMON_GEOMETRY_CENTRED_SET_H_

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

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_CENTRED_SET_H_
