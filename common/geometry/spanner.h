// Finds a barycentric spanner of a convex set, whose points the learners explore toward.

#ifndef SADDLE_COMMON_GEOMETRY_SPANNER_H_
#define SADDLE_COMMON_GEOMETRY_SPANNER_H_

#include "saddle/common/action_set.h"

namespace saddle {

// Points of a set that are a basis of its linear span.
struct Basis {
  Matrix points;
  // A left inverse of `points`: it maps a point of the span to its coefficients.
  Matrix dual;
};

// Any basis, from four oracle calls per coordinate. A direction in which the set is thinner than
// 1e-8 of its size does not count.
Basis FindBasis(const ActionSet& set);

// A barycentric spanner (Awerbuch and Kleinberg, 2004): a basis of n points in which no point of
// the set has a coefficient beyond ±√(1 + 1/n).
Basis FindSpanner(const ActionSet& set);

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_SPANNER_H_
