// The largest games that the readers accept.

#ifndef SADDLE_SERVER_READ_LIMITS_H_
#define SADDLE_SERVER_READ_LIMITS_H_

#include <cstdint>

#include "saddle/common/base/status_macros.h"
#include "saddle/server/game/range.h"

namespace saddle {

// The limits on game files, beside kMaxFileBytes and those of sets and of TOML.
inline constexpr uint64_t kMaxMatrixSide = 20'000;
inline constexpr uint64_t kMaxMatrixCells = uint64_t{4096} * 4096;
inline constexpr uint64_t kMaxTreeNodes = 4'000'000;
// Of each seat of a function game. One gap takes memory and time of order dimension².
inline constexpr int64_t kMaxFunctionDimension = 2800;

inline absl::Status CheckMatrixSize(uint64_t rows, uint64_t columns) {
  if (rows == 0 || columns == 0) return Invalid("the matrix is empty: ", rows, " × ", columns);
  if (rows <= kMaxMatrixSide && columns <= kMaxMatrixSide && rows * columns <= kMaxMatrixCells) {
    return absl::OkStatus();
  }
  return Invalid("a matrix of ", rows, " × ", columns, " is past the limit of ", kMaxMatrixSide,
                 " rows or columns and ", kMaxMatrixCells, " cells");
}

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_LIMITS_H_
