#include <optional>
#include <utility>

#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/limits.h"
#include "saddle/server/read/number.h"
#include "saddle/server/read/table_layout.h"

namespace saddle {
namespace {

// "1,5" or "1.5" anywhere settles the mark for the whole table; "1,500" alone may not.
absl::StatusOr<char> FindDecimalMark(const Text& text, const Delimited& table,
                                     const TableLayout& layout) {
  std::optional<Record> unclear;
  for (const Record& record : layout.body) {
    const std::vector<Cell> cells = table.Cells(record);
    for (const Cell& cell : absl::MakeSpan(cells).subspan(layout.has_row_labels ? 1 : 0)) {
      const size_t mark = cell.text.find_first_of(".,");
      if (mark == absl::string_view::npos) continue;
      const bool with_point = ParseNumber(cell.text, '.').has_value();
      const bool with_comma = ParseNumber(cell.text, ',').has_value();
      if (with_point != with_comma) return with_point ? '.' : ',';
      // Semicolons go with decimal commas, and other delimiters with decimal points.
      const bool usual = (cell.text[mark] == ',') == (table.delimiter() == ';');
      if (with_point && !usual && !unclear) unclear = {record.line, cell.text};
    }
  }
  if (!unclear) return table.delimiter() == ';' ? ',' : '.';
  return text.Error(unclear->line, Quoted(unclear->text),
                    " could have a decimal mark or a thousands separator; "
                    "remove the separators, or add a fourth decimal");
}

}  // namespace

absl::StatusOr<LabelledMatrix> ReadTable(const Text& text) {
  ASSIGN_OR_RETURN(const Delimited table, Delimited::Create(text));
  ASSIGN_OR_RETURN(TableLayout layout, FindLayout(text, table));
  const size_t skipped = layout.has_row_labels ? 1 : 0;
  RETURN_IF_ERROR(At(text.Place(layout.body[0].line),
                     CheckMatrixSize(layout.body.size(), layout.width - skipped)));
  ASSIGN_OR_RETURN(const char mark, FindDecimalMark(text, table, layout));

  LabelledMatrix matrix{Matrix(layout.body.size(), layout.width - skipped),
                        {{}, std::move(layout.column_labels)},
                        std::move(layout.title),
                        std::move(layout.notes)};
  for (Index row = 0; row < matrix.values.rows(); ++row) {
    const size_t line = layout.body[row].line;
    const std::vector<Cell> cells = table.Cells(layout.body[row]);
    if (layout.has_row_labels) matrix.labels.row.push_back(cells[0].Label());
    for (Index column = 0; column < matrix.values.cols(); ++column) {
      const absl::string_view cell = cells[skipped + column].text;
      const absl::StatusOr<double> value = ParsePayoff(cell, mark);
      if (value.ok()) {
        matrix.values(row, column) = *value;
        continue;
      }
      const std::string place = absl::StrCat("cell ", skipped + column + 1);
      if (cell.empty()) return text.Error(line, place, " is empty; write 0 if that is meant");
      if (!ParseNumber(cell, mark) && IsNumber(cell)) {
        return text.Error(line, place, ": ", Quoted(cell),
                          " has another decimal mark than the cells before it");
      }
      return text.Error(line, place, ": ", value.status().message());
    }
  }
  return matrix;
}

}  // namespace saddle
