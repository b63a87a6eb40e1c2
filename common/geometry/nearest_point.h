// Euclidean projection: on a simplex, and on a convex set that is known only through its linear
// oracle.

#ifndef SADDLE_COMMON_GEOMETRY_NEAREST_POINT_H_
#define SADDLE_COMMON_GEOMETRY_NEAREST_POINT_H_

#include <optional>
#include <vector>

#include "saddle/common/action_set.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

// The x ≥ 0 with Σx = total that minimises Σ (x − point)² / weights. The total and the weights are
// positive.
Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights);

Vector ProjectOnSimplex(const VectorView& point, double total);

// Wolfe's method ("Finding the nearest point in a polytope", 1976), with the linear oracle alone.
//
// It keeps a corral: affinely independent points of the set, with positive weights. The answer is
// always their weighted mean, so it lies in the set whatever the rounding. Each search starts from
// the last corral, and stops when the oracle certifies that no point of the set lies further along
// the residual. That is exact on a polytope, and good to about 1e-7 on a curved set.
//
// Holds three matrices with a column per point of the corral.
class NearestPoint {
 public:
  // Minimises |map·x − target| over the set, or |x − target| without a map.
  explicit NearestPoint(const ActionSet& set, std::optional<Matrix> map = std::nullopt);

  Vector Find(const VectorView& target);

  // The last answer is the mean of these answers of the oracle, with these weights.
  const std::vector<Vector>& points() const { return points_; }
  const Vector& weights() const { return weights_; }

 private:
  Index size() const { return static_cast<Index>(points_.size()); }
  Vector Oracle(const Vector& direction) const;
  Vector Image(const Vector& point) const;
  Vector Mean(const std::vector<Vector>& columns) const;

  bool Add(Vector point, Vector image);
  void Remove(Index index);
  Vector AffineWeights(const Vector& target) const;
  Vector AcrossCorral(const Vector& vector) const;
  void Settle(const Vector& target);

  const ActionSet& set_;
  std::optional<Matrix> map_;
  Vector origin_;     // Images are measured from here, which keeps a far-off set well conditioned.
  double width_ = 1;  // Roughly the diameter of the set's image.

  std::vector<Vector> points_;
  std::vector<Vector> images_;
  Vector weights_;
  // The QR factors of the images, each with `width_` as an extra first coordinate.
  Matrix q_;
  Matrix r_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_NEAREST_POINT_H_
