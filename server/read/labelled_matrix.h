// A payoff matrix with the names of its rows and columns: its limits, its readers and its checks.

#ifndef SADDLE_SERVER_READ_LABELLED_MATRIX_H_
#define SADDLE_SERVER_READ_LABELLED_MATRIX_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "saddle/common/base/status.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"
#include "saddle/server/game/payoff_matrix.h"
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
  PerSeat<std::vector<std::string>> labels = {};
  std::string title = {};
  Notes notes = {};
};

// A .csv, .tsv or .txt file, as docs/games.md describes them.
absl::StatusOr<LabelledMatrix> ReadTable(const Text& text);

// NumPy's .npy format, versions 1 to 3.
absl::StatusOr<LabelledMatrix> ReadNpy(absl::string_view name, absl::string_view bytes,
                                       bool allows_nan = false);

// Gambit's strategic form, for two players whose payoffs have a constant sum.
absl::StatusOr<LabelledMatrix> ReadNfg(const Text& text);

// A matrix as a program prints it, or as it is written in one:
//
//   [[4 -1]         array([[4, -1], [-2, 3]])       A = [4 -1; -2 3];       A =
//    [-2 3]]                                                                     4   -1
//                                                                               -2    3
bool IsPrintedArray(const Text& text);
absl::StatusOr<LabelledMatrix> ReadPrintedArray(const Text& text);

// For a table whose rows have no labels: whether its first column could name them, as the keys of a
// pivot table do. The signs are its header, and numbers that are sorted.
bool MayStartWithKeys(const LabelledMatrix& table);

// Makes an error about a cell of the matrix, whose text starts with its own blank. For an error
// about a whole row the column is −1, and for one about a whole column the row is −1.
using TableError = absl::FunctionRef<absl::Status(Index row, Index column, const std::string&)>;

// Refuses a table that has a total or another summary among its actions, or that lists pairs of
// actions. Empty cells are NaN. They are filled in on the diagonal, and refused anywhere else.
absl::Status CheckTable(LabelledMatrix& table, TableError error);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_LABELLED_MATRIX_H_
