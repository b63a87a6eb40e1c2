// A matrix product whose rounding does not depend on how many vectors are multiplied at once.

#ifndef SADDLE_COMMON_SYSTEM_MATRIX_PRODUCT_H_
#define SADDLE_COMMON_SYSTEM_MATRIX_PRODUCT_H_

#include <vector>

#include "saddle/common/linear_algebra.h"

namespace saddle {

// Writes matrix·x to `products` for each of `count` vectors x, which lie one after another.
//
// Each entry is summed over the matrix's columns in their order. So a product has the same bits
// whatever the count and the instruction set, which Eigen does not promise.
void MultiplyEach(const Matrix& matrix, const double* vectors, Index count, double* products);

// Adds matrix·vector to `sum`, in the same order, and skips the entries of the vector that are
// zero.
inline void AddSparseProduct(const Matrix& matrix, const VectorView& vector,
                             Eigen::Ref<Vector> sum) {
  for (Index i = 0; i < vector.size(); ++i) {
    if (vector[i] != 0) sum += vector[i] * matrix.col(i);
  }
}

// A matrix for many such products. If nearly all its entries are zero, as those of the probes
// of a centred box or ball are, it keeps only the others.
class LinearMap {
 public:
  LinearMap() = default;
  explicit LinearMap(Matrix matrix);

  // `products` gets a column for each column of `vectors`, with the bits that MultiplyEach gives.
  void Apply(const Matrix& vectors, Matrix& products) const;

 private:
  struct Entry {
    Index column;
    double value;
  };

  Index rows_ = 0;
  Matrix dense_;                // Empty if `entries_` is used.
  Vector diagonal_;             // Of the first rows, as far as they have no other entry.
  std::vector<Entry> entries_;  // Of the other rows, one after another.
  std::vector<size_t> row_ends_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_MATRIX_PRODUCT_H_
