// Keeps the points at which a payoff function is evaluated strictly within the action sets.

#ifndef SADDLE_SERVER_GAME_DOMAIN_H_
#define SADDLE_SERVER_GAME_DOMAIN_H_

#include <functional>
#include <vector>

#include "saddle/common/geometry/affine_basis.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// One seat's set, as the domain of a payoff function, which may not exist outside it.
class Domain {
 public:
  // The description must be valid. It may throw an OracleError.
  explicit Domain(const v1::ActionSet& description);

  // A point at this share of the way to the boundary is inside, where a logarithm is finite.
  static constexpr double kAlmostWhole = 1 - 0x1p-40;
  static constexpr Index kInnerSamples = 128;

  const AffineBasis& basis() const { return basis_; }
  const Vector& centre() const { return centre_; }
  // The same in every match: kInnerSamples points that are spread over the set, and then up to a
  // quarter as many that are all but extreme points, and differ.
  const Matrix& samples() const { return samples_; }

  // An action may miss its set by kMembershipTolerance. This moves each column by about that much,
  // so that it meets every bound, every inequality of a polytope, and the norm of a ball or an
  // ellipsoid, however those are rounded. Any other point stays exactly as it is.
  void Confine(Eigen::Ref<Matrix> points) const;

 private:
  // The set, or a factor of it, if that has more than bounds to meet.
  struct Part {
    Index start;
    Vector centre;
    // The Minkowski gauge: the least factor by which the part must be stretched about its centre to
    // hold the point centre + offset.
    std::function<double(const VectorView& offset)> gauge;
  };

  void DrawSamples(const ActionSet& set);
  void AddParts(const v1::ActionSet& description, Index start);

  AffineBasis basis_;
  Vector centre_;
  Matrix samples_;
  BoundingBox box_;
  std::vector<Part> parts_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_DOMAIN_H_
