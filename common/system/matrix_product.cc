#include "saddle/common/system/matrix_product.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "saddle/common/system/processors.h"

namespace saddle {
namespace {

template <int kWidth>
struct Packet {
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores the attribute of a dependent alias.
  typedef double Type __attribute__((vector_size(8 * kWidth)));
};

struct Operands {
  const double* matrix;
  Index rows;
  Index columns;
  const double* vectors;
  double* products;
};

// kPackets·kWidth rows from `row` on, for kCount vectors. A packet that would pass the last row is
// moved back, and computes some entries a second time.
template <int kWidth, int kPackets, int kCount>
[[gnu::always_inline]] inline void MultiplyTile(const Operands& in, Index row, Index first) {
  using Numbers = typename Packet<kWidth>::Type;
  Numbers sums[kCount][kPackets] = {};  // NOLINT(*-avoid-c-arrays): std::array drops attributes.
  const auto start = [&](Index packet) {
    return std::min(row + packet * kWidth, in.rows - kWidth);
  };
  for (Index j = 0; j < in.columns; ++j) {
#pragma GCC unroll 4
    for (int packet = 0; packet < kPackets; ++packet) {
      Numbers entries;
      std::memcpy(&entries, in.matrix + j * in.rows + start(packet), sizeof entries);
#pragma GCC unroll 4
      for (int i = 0; i < kCount; ++i) {
        sums[i][packet] += entries * in.vectors[(first + i) * in.columns + j];
      }
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < kCount; ++i) {
#pragma GCC unroll 4
    for (int packet = 0; packet < kPackets; ++packet) {
      std::memcpy(in.products + (first + i) * in.rows + start(packet), &sums[i][packet],
                  sizeof(Numbers));
    }
  }
}

template <int kWidth, int kPackets>
[[gnu::always_inline]] inline void MultiplyRows(const Operands& in, Index row, Index count) {
  Index first = 0;
  for (; first + 4 <= count; first += 4) MultiplyTile<kWidth, kPackets, 4>(in, row, first);
  for (; first + 2 <= count; first += 2) MultiplyTile<kWidth, kPackets, 2>(in, row, first);
  for (; first < count; ++first) MultiplyTile<kWidth, kPackets, 1>(in, row, first);
}

template <int kWidth>
[[gnu::always_inline]] inline void MultiplyAll(const Operands& in, Index count) {
  constexpr Index kTwo = Index{2} * kWidth;
  Index row = 0;
  // One vector needs more sums side by side, to hide the latency of an addition.
  for (; count == 1 && row + 2 * kTwo <= in.rows; row += 2 * kTwo) {
    MultiplyTile<kWidth, 4, 1>(in, row, 0);
  }
  for (; row + kWidth < in.rows; row += kTwo) MultiplyRows<kWidth, 2>(in, row, count);
  if (row < in.rows) MultiplyRows<kWidth, 1>(in, row, count);
}

SADDLE_WIDE_VECTOR_CLONES void MultiplyOperands(const Operands& in, Index count, bool wide) {
  if (wide && in.rows >= 8) {
    MultiplyAll<8>(in, count);
  } else if (in.rows >= 4) {
    MultiplyAll<4>(in, count);
  } else {
    MultiplyAll<1>(in, count);
  }
}

bool HasWideRegisters() {
#if defined(__x86_64__) && !defined(__clang__)
  return __builtin_cpu_supports("avx512f");
#else
  return false;
#endif
}

}  // namespace

void MultiplyEach(const Matrix& matrix, const double* vectors, Index count, double* products) {
  MultiplyOperands({matrix.data(), matrix.rows(), matrix.cols(), vectors, products}, count,
                   HasWideRegisters());
}

LinearMap::LinearMap(Matrix matrix) : rows_(matrix.rows()) {
  if (8 * (matrix.array() != 0).count() > matrix.size()) {
    dense_ = std::move(matrix);
    return;
  }
  const auto is_diagonal = [&](Index row) {
    return matrix(row, row) != 0 && (matrix.row(row).array() != 0).count() == 1;
  };
  Index first = 0;
  while (first < matrix.diagonalSize() && is_diagonal(first)) ++first;
  if (first > 0) diagonal_ = matrix.diagonal().head(first);
  for (Index row = first; row < rows_; ++row) {
    for (Index column = 0; column < matrix.cols(); ++column) {
      if (matrix(row, column) != 0) entries_.push_back({column, matrix(row, column)});
    }
    row_ends_.push_back(entries_.size());
  }
}

void LinearMap::Apply(const Matrix& vectors, Matrix& products) const {
  products.resize(rows_, vectors.cols());
  if (dense_.size() > 0)
    return MultiplyEach(dense_, vectors.data(), vectors.cols(), products.data());
  const Index first = diagonal_.size();
  for (Index i = 0; i < vectors.cols(); ++i) {
    products.col(i).head(first) = diagonal_.array() * vectors.col(i).head(first).array() + 0.0;
    const double* vector = vectors.col(i).data();
    double* product = products.col(i).data() + first;
    size_t next = 0;
    for (const size_t end : row_ends_) {
      double sum = 0;
      for (; next < end; ++next) sum += entries_[next].value * vector[entries_[next].column];
      *product++ = sum;
    }
  }
}

}  // namespace saddle
