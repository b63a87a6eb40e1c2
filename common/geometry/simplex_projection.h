// Weighted Euclidean projection on a simplex.

#ifndef SADDLE_COMMON_GEOMETRY_SIMPLEX_PROJECTION_H_
#define SADDLE_COMMON_GEOMETRY_SIMPLEX_PROJECTION_H_

#include "saddle/common/linear_algebra.h"

namespace saddle {

// The x ≥ 0 with Σx = total that minimises Σ (x − point)² / weights. The total and the weights are
// positive.
Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights);

Vector ProjectOnSimplex(const VectorView& point, double total);

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_SIMPLEX_PROJECTION_H_
