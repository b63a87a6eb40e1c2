// A matrix product whose rounding does not depend on how many vectors are multiplied at once.

#ifndef SADDLE_COMMON_BASE_MATRIX_PRODUCT_H_
#define SADDLE_COMMON_BASE_MATRIX_PRODUCT_H_

#include "saddle/common/linear_algebra.h"

namespace saddle {

// Writes matrix·x to `products` for each of `count` vectors x, which lie one after another.
//
// Each entry is summed over the matrix's columns in their order. So a product has the same bits
// whatever the count and the instruction set, which Eigen does not promise.
void MultiplyEach(const Matrix& matrix, const double* vectors, Index count, double* products);

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_MATRIX_PRODUCT_H_
