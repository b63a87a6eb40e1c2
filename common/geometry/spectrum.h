#ifndef SADDLE_COMMON_GEOMETRY_SPECTRUM_H_
#define SADDLE_COMMON_GEOMETRY_SPECTRUM_H_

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

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_SPECTRUM_H_
