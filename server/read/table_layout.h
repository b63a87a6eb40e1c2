// Finds the block of payoffs within a table.

#ifndef SADDLE_SERVER_READ_TABLE_LAYOUT_H_
#define SADDLE_SERVER_READ_TABLE_LAYOUT_H_

#include <string>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/read/cells.h"

namespace saddle {

// Where a table's numbers are, among its titles and labels.
struct TableLayout {
  // The cells of a row of the body, `width` of them.
  std::vector<Cell> Row(const Delimited& table, size_t row) const;

  absl::Span<const Record> body;
  size_t header_line = 0;
  // Cells in each row of the body, labels included.
  size_t width = 0;
  // The payoffs are `columns` cells, from `first` on.
  size_t first = 0;
  size_t columns = 0;
  // The cells that make a row's label; none if it has no label.
  struct {
    size_t first = 0;
    size_t count = 0;
  } labels;
  // Whether the top left cell shows which columns are labels.
  bool has_corner = false;
  // Whether it has a backslash, by which the user says that no other row or column is labels.
  bool is_settled = false;
  std::vector<std::string> column_labels;
  std::string title;
};

// Refuses a table that could be laid out in two ways with different payoffs.
absl::StatusOr<TableLayout> FindLayout(const Text& text, const Delimited& table);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TABLE_LAYOUT_H_
