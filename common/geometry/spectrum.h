// Eigendecompositions of symmetric matrices, including badly scaled ones.

#ifndef SADDLE_COMMON_GEOMETRY_SPECTRUM_H_
#define SADDLE_COMMON_GEOMETRY_SPECTRUM_H_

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

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_SPECTRUM_H_
