#ifndef SADDLE_SERVER_READ_TABLE_LAYOUT_H_
#define SADDLE_SERVER_READ_TABLE_LAYOUT_H_

#include <string>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/read/delimited.h"

namespace saddle {

// Where a table's numbers are, among its titles and labels.
struct TableLayout {
  // The cells of a row of the body, `width` of them.
  std::vector<Cell> Row(const Delimited& table, size_t row) const;

  absl::Span<const Record> body;
  size_t header_line = 0;
  // Cells in each row of the body, with the label if there is one.
  size_t width = 0;
  bool has_row_labels = false;
  std::vector<std::string> column_labels;
  std::string title;
  std::vector<std::string> notes;
};

// Refuses a table that could be laid out in two ways with different payoffs.
absl::StatusOr<TableLayout> FindLayout(const Text& text, const Delimited& table);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TABLE_LAYOUT_H_
