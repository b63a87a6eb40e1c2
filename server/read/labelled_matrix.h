// A payoff matrix with the names of its rows and columns, its limits, and the readers that return
// one.

#ifndef SADDLE_SERVER_READ_LABELLED_MATRIX_H_
#define SADDLE_SERVER_READ_LABELLED_MATRIX_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/base/status.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"
#include "saddle/server/game/range.h"
#include "saddle/server/text/text.h"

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

struct LabelledMatrix {
  Matrix values;
  // Each is empty, or has an entry per row or column.
  PerSeat<std::vector<std::string>> labels;
  std::string title;
  Notes notes;
};

// A .csv, .tsv or .txt file, as docs/games.md describes them.
absl::StatusOr<LabelledMatrix> ReadTable(const Text& text);

// NumPy's .npy format, versions 1 to 3.
absl::StatusOr<LabelledMatrix> ReadNpy(absl::string_view name, absl::string_view bytes,
                                       bool allows_nan = false);

// Gambit's strategic form, for two players whose payoffs have a constant sum.
absl::StatusOr<LabelledMatrix> ReadNfg(const Text& text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_LABELLED_MATRIX_H_
