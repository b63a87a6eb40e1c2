// Updates a triangular factor when one of its columns is removed.

#ifndef SADDLE_COMMON_BASE_TRIANGULAR_H_
#define SADDLE_COMMON_BASE_TRIANGULAR_H_

#include <Eigen/Jacobi>

#include "saddle/common/linear_algebra.h"

namespace saddle {

// Removes column `index` of the upper triangular `r`, which leaves `count` columns in use. Givens
// rotations make it triangular again. If `q` is given, it is rotated too, so that q·r is kept.
inline void RemoveTriangularColumn(Index index, Index count, Matrix& r, Matrix* q = nullptr) {
  for (Index i = index; i < count; ++i) r.col(i) = r.col(i + 1);
  for (Index i = index; i < count; ++i) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(r(i, i), r(i + 1, i));
    r.middleCols(i, count - i).applyOnTheLeft(i, i + 1, rotation.adjoint());
    if (q != nullptr) q->applyOnTheRight(i, i + 1, rotation);
  }
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_TRIANGULAR_H_
