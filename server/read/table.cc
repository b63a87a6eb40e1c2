// Reads a payoff matrix from a CSV file or another text table.

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "saddle/server/read/cell_kinds.h"
#include "saddle/server/read/constant_sum.h"
#include "saddle/server/read/index_levels.h"
#include "saddle/server/read/label_columns.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/limits.h"
#include "saddle/server/read/margins.h"
#include "saddle/server/read/number.h"
#include "saddle/server/read/printed_array.h"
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

// Half of the last digit that is printed, however few there are. A whole number is exact.
double LastDigit(absl::string_view text, char mark) {
  const bool percent = WithoutPercentSign(text).has_value();
  const size_t point = text.find(mark);
  if (point == absl::string_view::npos) return percent ? 0.005 : 0;
  if (const double rounding = Rounding(text, mark); rounding > 0) return rounding;
  return std::pow(10, -std::count_if(text.begin() + point, text.end(), absl::ascii_isdigit)) / 2;
}

// A table whose payoffs are all True or False, with 1 and 0 in their places. These words may be
// labels too, so the table needs the corner that pandas and R write.
std::optional<Text> WithTruthAsNumbers(const Text& text, const Delimited& table) {
  absl::Span<const Record> records = table.records();
  while (!records.empty() && table.Cells(records[0]).size() == 1) records.remove_prefix(1);
  if (records.empty() || !IsCorner(table.Cells(records[0])[0])) return std::nullopt;
  Text numbers{text.name, "", text.notes};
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

// Reads the payoffs of a table whose layout is known.
class BodyReader {
 public:
  BodyReader(const Text& text, const Delimited& table, const TableLayout& layout, char mark)
      : text_(text), table_(table), layout_(layout), mark_(mark) {}

  absl::StatusOr<LabelledMatrix> Read() {
    matrix_ = {Matrix(layout_.body.size(), layout_.columns),
               {{}, layout_.column_labels},
               layout_.title,
               layout_.notes};
    for (Index row = 0; row < matrix_.values.rows(); ++row) RETURN_IF_ERROR(ReadRow(row));
    RETURN_IF_ERROR(CheckMargins(
        text_, [&](Index row, Index column) { return LastDigit(CellText(row, column), mark_); },
        [&](Index row) {
          return row < 0 && layout_.header_line > 0 ? layout_.header_line
                                                    : Line(std::max<Index>(row, 0));
        },
        matrix_));
    if (matrix_.values.hasNaN()) RETURN_IF_ERROR(FillDiagonal());
    return std::move(matrix_);
  }

 private:
  size_t Line(Index row) const { return layout_.body[row].line; }

  absl::string_view CellText(Index row, Index column) {
    if (std::exchange(row_at_hand_, row) != row) cells_ = layout_.Row(table_, row);
    return cells_[layout_.first + column].text;
  }

  template <typename... Parts>
  absl::Status Error(Index row, Index column, const Parts&... parts) const {
    return MessageAt({text_.name, Line(row), layout_.first + column + 1}, parts...).ToStatus();
  }

  // A blank becomes NaN.
  absl::Status ReadRow(Index row) {
    for (Index column = 0; column < matrix_.values.cols(); ++column) {
      const absl::string_view cell = CellText(row, column);
      const absl::StatusOr<double> value = ParsePayoff(cell, mark_);
      matrix_.values(row, column) = value.value_or(NAN);
      if (value.ok() || Cell{cell}.IsBlank()) continue;
      if (!ParseNumber(cell, mark_) && IsNumber(cell)) {
        return Error(row, column, ": ", Quoted(cell),
                     " has another decimal mark than the cells before it");
      }
      return Error(row, column, ": ", value.status().message());
    }
    if (const auto [first, count] = layout_.labels; count > 0)
      matrix_.labels.row.push_back(JoinLevels(Cells(cells_).subspan(first, count)));
    return absl::OkStatus();
  }

  // In a table of win rates nobody plays itself. If it did, each side would get half.
  absl::Status FillDiagonal() {
    Matrix& values = matrix_.values;
    const bool mirrored =
        values.rows() > 1 && layout_.labels.count > 0 &&
        std::ranges::equal(matrix_.labels.row, matrix_.labels.column, absl::EqualsIgnoreCase);
    Matrix roundings(values.rows(), values.cols());
    Index first_blank = -1;
    for (Index row = 0; row < values.rows(); ++row) {
      for (Index column = 0; column < values.cols(); ++column) {
        roundings(row, column) = Rounding(CellText(row, column), mark_);
        if (!std::isnan(values(row, column))) continue;
        if (!mirrored || row != column)
          return Error(row, column, " is empty; write 0 if that is meant",
                       row == column && layout_.labels.count > 0
                           ? ". A diagonal may be blank only if rows and columns have the same "
                             "labels, in the same order"
                           : "");
        if (first_blank < 0) first_blank = row;
      }
    }
    ConstantSum sums;
    for (Index row = 0; row < values.rows(); ++row) {
      for (Index column = row + 1; column < values.cols(); ++column) {
        OutcomePayoffs opposite;
        opposite.Add(Seat::kRow, values(row, column), roundings(row, column));
        opposite.Add(Seat::kColumn, values(column, row), roundings(column, row));
        if (sums.Check(Line(row), opposite).ok()) continue;
        return Error(first_blank, first_blank,
                     " is empty, and opposite cells do not add up to one constant, of which it "
                     "could be half: ",
                     Quoted(matrix_.labels.row[row]), " and ", Quoted(matrix_.labels.row[column]),
                     " give ", values(row, column) + values(column, row), ", and others ",
                     sums.sum());
      }
    }
    values = values.array().isNaN().select(sums.sum() / 2, values);
    matrix_.notes.push_back(MessageAt(text_.Line(0), "opposite cells add up to ", sums.sum(),
                                      ", so the blanks on the diagonal were read as ",
                                      sums.sum() / 2, "."));
    return absl::OkStatus();
  }

  const Text& text_;
  const Delimited& table_;
  const TableLayout& layout_;
  char mark_;
  Index row_at_hand_ = -1;
  std::vector<Cell> cells_;
  LabelledMatrix matrix_;
};

}  // namespace

absl::StatusOr<LabelledMatrix> ReadTable(const Text& text) {
  if (IsPrintedArray(text)) return ReadPrintedArray(text);
  ASSIGN_OR_RETURN(const Delimited table, Delimited::Create(text));
  if (const std::optional<Text> numbers = WithTruthAsNumbers(text, table))
    return ReadTable(*numbers);
  ASSIGN_OR_RETURN(TableLayout layout, FindLayout(text, table));
  FindMoreLabels(text, table, layout);
  RETURN_IF_ERROR(
      At(text.Line(layout.body[0].line), CheckMatrixSize(layout.body.size(), layout.columns)));
  ASSIGN_OR_RETURN(const char mark, FindDecimalMark(text, table, layout));
  return BodyReader(text, table, layout, mark).Read();
}

}  // namespace saddle
