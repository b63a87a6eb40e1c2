// Finds a well-spread affine basis of a convex set, from its linear oracle.

#ifndef SADDLE_COMMON_GEOMETRY_AFFINE_BASIS_H_
#define SADDLE_COMMON_GEOMETRY_AFFINE_BASIS_H_

#include "saddle/common/geometry/centred_set.h"

namespace saddle {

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
