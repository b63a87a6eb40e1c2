// Eigendecompositions of symmetric matrices, including badly scaled ones, and updates of triangular
// factors.

#ifndef SADDLE_COMMON_GEOMETRY_FACTORIZATIONS_H_
#define SADDLE_COMMON_GEOMETRY_FACTORIZATIONS_H_

#include <Eigen/Jacobi>

#include "absl/status/status.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

// A symmetric matrix as vectors·diag(values)·vectorsᵀ, with the values in rising order.
struct Spectrum {
  Vector values;
  Matrix vectors;
};

// Both read only the lower triangle. Eigen's solver is slow to compile, so only this file names it.
Spectrum Decompose(const Matrix& symmetric);
Vector Eigenvalues(const Matrix& symmetric);

// By Jacobi's method, which is slower. But for a positive definite D·S·D with D diagonal, its
// relative errors depend on the condition number of S alone (Demmel and Veselić, 1992).
Spectrum DecomposeGraded(Matrix symmetric);

// Replaces a square matrix with its symmetric part. It is an error if the two differ by more than
// single precision or an ill-conditioned inverse would explain.
absl::Status Symmetrize(Matrix& matrix);

// Takes from a vector its components along orthonormal columns, and returns them. This is
// Gram-Schmidt, twice over to remove what rounding leaves of the first pass.
inline Vector Orthogonalize(Vector& vector, const Eigen::Ref<const Matrix>& orthonormal) {
  Vector components = Vector::Zero(orthonormal.cols());
  for (int pass = 0; pass < 2; ++pass) {
    const Vector along = orthonormal.transpose() * vector;
    vector -= orthonormal * along;
    components += along;
  }
  return components;
}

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

#endif  // SADDLE_COMMON_GEOMETRY_FACTORIZATIONS_H_
