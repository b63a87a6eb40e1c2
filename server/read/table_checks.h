// The checks of a table's numbers and labels, whether they come from a file or from a DataFrame.

#ifndef SADDLE_SERVER_READ_TABLE_CHECKS_H_
#define SADDLE_SERVER_READ_TABLE_CHECKS_H_

#include "absl/functional/function_ref.h"
#include "saddle/server/read/labelled_matrix.h"

namespace saddle {

// Makes an error about a cell of the matrix, whose text starts with its own blank. For an error
// about a whole row the column is −1, and for one about a whole column the row is −1.
using TableError = absl::FunctionRef<absl::Status(Index row, Index column, const std::string&)>;

// Refuses a table that has a total or another summary among its actions, or that lists pairs of
// actions. Empty cells are NaN. They are filled in on the diagonal, and refused anywhere else.
absl::Status CheckTable(LabelledMatrix& table, TableError error);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TABLE_CHECKS_H_
