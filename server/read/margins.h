// Detects totals and other summary rows in a table, which must not be played as actions.

#ifndef SADDLE_SERVER_READ_MARGINS_H_
#define SADDLE_SERVER_READ_MARGINS_H_

#include "absl/functional/function_ref.h"
#include "saddle/server/read/labelled_matrix.h"

namespace saddle {

// Margins are rows or columns that sum up the others, such as a total or a row minimum.
//
// Refuses a row or column whose label and numbers both say that it is a margin, and adds a note
// where only one of them does. Blank cells are NaN. `rounding` is half of the last digit that is
// printed in a cell, and `line` gives the line of a row, or of the header for −1.
absl::Status CheckMargins(const Text& text, absl::FunctionRef<double(Index, Index)> rounding,
                          absl::FunctionRef<size_t(Index)> line, LabelledMatrix& matrix);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_MARGINS_H_
