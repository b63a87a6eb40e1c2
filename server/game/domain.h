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

  const AffineBasis& basis() const { return basis_; }
  const Vector& centre() const { return centre_; }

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
    std::function<double(const Vector& offset)> gauge;
  };

  void AddParts(const v1::ActionSet& description, Index start);

  AffineBasis basis_;
  Vector centre_;
  BoundingBox box_;
  std::vector<Part> parts_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_DOMAIN_H_
