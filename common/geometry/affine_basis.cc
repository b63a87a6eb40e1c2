#include "saddle/common/geometry/affine_basis.h"

#include <algorithm>
#include <vector>

#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/spanner.h"

namespace saddle {
namespace {

// The points (1, z), where z is a point of a set whose bounding box has been moved to [−1, 1]ⁿ. A
// basis of its linear span is an affine basis of the set. Coordinates that do not vary are left
// out.
class LiftedSet final : public ActionSet {
 public:
  LiftedSet(const ActionSet& set, const BoundingBox& box, std::vector<Index> varying)
      : ActionSet(1 + std::ssize(varying)),
        set_(set),
        varying_(std::move(varying)),
        middle_((box.lower + box.upper) / 2),
        radii_(box.Widths()(varying_) / 2) {}

  Vector Maximize(const VectorView& direction) const override {
    Vector lifted(dimension());
    const Vector offset = set_.Maximize(Direction(direction)) - middle_;
    lifted << 1, offset(varying_).cwiseQuotient(radii_);
    return lifted;
  }

  // These take a direction or a point back to the set's own coordinates.
  Vector Direction(const VectorView& lifted) const {
    Vector direction = Vector::Zero(set_.dimension());
    direction(varying_) = lifted.tail(radii_.size()).cwiseQuotient(radii_);
    return direction;
  }
  Vector Point(const VectorView& lifted) const {
    Vector point = middle_;
    point(varying_) += lifted.tail(radii_.size()).cwiseProduct(radii_);
    return point;
  }

 private:
  const ActionSet& set_;
  std::vector<Index> varying_;
  Vector middle_;
  Vector radii_;
};

}  // namespace

AffineBasis FindAffineBasis(const ActionSet& set) {
  const BoundingBox box = FindBoundingBox(set);
  const Vector widths = box.Widths();
  const Vector magnitudes = box.Magnitudes();
  std::vector<Index> varying;
  for (Index i = 0; i < set.dimension(); ++i) {
    if (widths[i] > kMembershipTolerance * magnitudes[i]) varying.push_back(i);
  }
  const LiftedSet lifted(set, box, std::move(varying));
  const auto [points, dual] = FindSpanner(lifted);
  AffineBasis basis{Matrix(set.dimension(), points.cols()), Matrix(set.dimension(), points.cols())};
  for (Index i = 0; i < points.cols(); ++i) {
    basis.points.col(i) = lifted.Point(points.col(i)).cwiseMax(box.lower).cwiseMin(box.upper);
    basis.gradient.col(i) = lifted.Direction(dual.row(i).transpose());
  }
  return basis;
}

}  // namespace saddle
