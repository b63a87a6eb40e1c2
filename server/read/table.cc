// Reads a payoff matrix from a CSV file or another text table.

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "saddle/server/read/cell_kinds.h"
#include "saddle/server/read/index_levels.h"
#include "saddle/server/read/label_columns.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/limits.h"
#include "saddle/server/read/number.h"
#include "saddle/server/read/printed_array.h"
#include "saddle/server/read/table_checks.h"
#include "saddle/server/read/table_layout.h"

namespace saddle {
namespace {

// "1,5" or "1.5" anywhere settles the mark for the whole table; "1,500" alone may not.
absl::StatusOr<char> FindDecimalMark(const Text& text, const Delimited& table,
                                     const TableLayout& layout) {
  std::optional<Record> unclear;
  for (const Record& record : layout.body) {
    const std::vector<Cell> cells = layout.Row(table, &record - layout.body.data());
    for (const Cell& cell : absl::MakeSpan(cells).subspan(layout.first, layout.columns)) {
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

// A table whose payoffs are all True or False, with 1 and 0 in their places. These words may be
// labels too, so the table needs the corner that pandas and R write.
std::optional<Text> WithTruthAsNumbers(const Text& text, const Delimited& table) {
  absl::Span<const Record> records = table.records();
  while (!records.empty() && table.Cells(records[0]).size() == 1) records.remove_prefix(1);
  if (records.empty() || !IsCorner(table.Cells(records[0])[0])) return std::nullopt;
  Text numbers{text.name, ""};
  absl::string_view rest = text.content;
  for (const Record& record : records.subspan(1)) {
    const std::vector<Cell> cells = table.Cells(record);
    for (const Cell& cell : Cells(cells).subspan(1)) {
      if (cell.IsBlank()) continue;
      if (!IsOneOf(cell, {"true", "false"})) return std::nullopt;
      const size_t before = cell.text.data() - rest.data();
      absl::StrAppend(&numbers.content, rest.substr(0, before), IsOneOf(cell, {"true"}) ? 1 : 0);
      rest.remove_prefix(before + cell.text.size());
    }
  }
  if (numbers.content.empty()) return std::nullopt;
  absl::StrAppend(&numbers.content, rest);
  return numbers;
}

// A blank becomes NaN.
absl::StatusOr<LabelledMatrix> ReadBody(const Delimited& table, const TableLayout& layout,
                                        char mark, TableError error) {
  LabelledMatrix matrix = {
      Matrix(layout.body.size(), layout.columns), {{}, layout.column_labels}, layout.title, {}};
  for (Index row = 0; row < matrix.values.rows(); ++row) {
    const std::vector<Cell> cells = layout.Row(table, row);
    for (Index column = 0; column < matrix.values.cols(); ++column) {
      const Cell& cell = cells[layout.first + column];
      const absl::StatusOr<double> value = ParsePayoff(cell.text, mark);
      matrix.values(row, column) = value.value_or(NAN);
      if (value.ok() || cell.IsBlank()) continue;
      return error(row, column,
                   !ParseNumber(cell.text, mark) && IsNumber(cell.text)
                       ? absl::StrCat(": ", Quoted(cell.text),
                                      " has another decimal mark than the cells before it")
                       : absl::StrCat(": ", value.status().message()));
    }
    if (const auto [first, count] = layout.labels; count > 0)
      matrix.labels.row.push_back(JoinLevels(Cells(cells).subspan(first, count)));
  }
  return matrix;
}

}  // namespace

absl::StatusOr<LabelledMatrix> ReadTable(const Text& text) {
  if (IsPrintedArray(text)) return ReadPrintedArray(text);
  ASSIGN_OR_RETURN(const Delimited table, Delimited::Create(text));
  if (const std::optional<Text> numbers = WithTruthAsNumbers(text, table))
    return ReadTable(*numbers);
  ASSIGN_OR_RETURN(TableLayout layout, FindLayout(text, table));
  RETURN_IF_ERROR(FindMoreLabels(text, table, layout));
  RETURN_IF_ERROR(
      At(text.Line(layout.body[0].line), CheckMatrixSize(layout.body.size(), layout.columns)));
  ASSIGN_OR_RETURN(const char mark, FindDecimalMark(text, table, layout));
  const auto error = [&](Index row, Index column, const std::string& words) {
    const size_t line = row < 0 ? layout.header_line : layout.body[row].line;
    const size_t cell = row < 0 || column < 0 ? 0 : layout.first + column + 1;
    return MessageAt({text.name, line, cell}, words).ToStatus();
  };
  ASSIGN_OR_RETURN(LabelledMatrix matrix, ReadBody(table, layout, mark, error));
  RETURN_IF_ERROR(CheckTable(matrix, error));
  return matrix;
}

}  // namespace saddle
