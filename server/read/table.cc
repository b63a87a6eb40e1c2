// Reads a payoff matrix from a CSV file or another text table.

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "saddle/server/read/cells.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"
#include "saddle/server/read/table_layout.h"

namespace saddle {
namespace {

constexpr size_t kMaxLabelColumns = 8;

bool AreDistinct(Cells cells) {
  std::set<absl::string_view> seen;
  return std::ranges::all_of(cells,
                             [&](const Cell& cell) { return seen.insert(cell.text).second; });
}

// Unlike a column of "n.a.", or of amounts such as "5k" and "€3".
bool AreLabels(Cells cells) {
  return std::ranges::all_of(cells, IsWord) && !std::ranges::all_of(cells, ResemblesPayoff) &&
         std::ranges::adjacent_find(cells, std::not_equal_to(), &Cell::text) != cells.end();
}

// Such as "a", "b" and "c", or "x1" and "x2". The first of these is no index.
bool AreSeries(absl::Span<const std::string> names) {
  const auto stem = [](absl::string_view name) {
    return name.substr(0, name.find_last_not_of("0123456789") + 1);
  };
  return std::ranges::adjacent_find(names, [&](const std::string& name, const std::string& next) {
           return stem(name) != stem(next) &&
                  !(name.size() == 1 && next.size() == 1 && next[0] == name[0] + 1);
         }) == names.end();
}

// What pandas calls a column whose header is empty.
bool IsPlaceholder(const std::string& name) { return name.starts_with("Unnamed:"); }

bool AreWhole(Cells cells) {
  return std::ranges::all_of(cells, [](const Cell& cell) {
    return !cell.text.empty() && std::ranges::all_of(cell.text, absl::ascii_isdigit);
  });
}

// What pandas' reset_index and R's read.csv call an index.
bool IsIndexName(const std::string& name) {
  absl::string_view level = name;
  return IsOneOf({name}, {"index", "...1"}) ||
         (absl::ConsumePrefix(&level, "level_") && AreWhole({Cell{level}}));
}

absl::Status IndexOrAction(const Text& text, const TableLayout& layout) {
  return text.Error(layout.header_line, "the column ", Quoted(layout.column_labels[0]),
                    " could be an index or an action. For an index, leave its header empty; for "
                    "an action, start with a column of labels whose header is row\\column");
}

// Labels do not always keep to the first column: pandas adds an index each time that a table is
// saved, and some people write them last. This takes such columns out of the payoffs. It refuses a
// column of numbers that may be an index.
class LabelFinder {
 public:
  LabelFinder(const Text& text, const Delimited& table, TableLayout& layout)
      : text_(text),
        table_(table),
        layout_(layout),
        front_(std::min(layout.width, std::max(layout.first, kMaxLabelColumns) + 1)) {
    for (size_t row = 0; row < layout.body.size(); ++row) {
      const std::vector<Cell> cells = layout.Row(table, row);
      for (size_t column = 0; column < front_.size(); ++column)
        front_[column].push_back(cells[column]);
      back_.push_back(cells.back());
    }
  }

  absl::Status Find() {
    if (const auto& names = layout_.column_labels;
        !names.empty() && std::ranges::all_of(names, IsPlaceholder)) {
      return text_.Error(layout_.header_line,
                         "pandas has made this header from an empty row, so it does not show "
                         "which columns are labels; remove it");
    }
    while (layout_.columns > 1 && layout_.first < kMaxLabelColumns && TakeFirst()) {
    }
    if (layout_.columns > 1 && AreLabels(back_) && AreDistinct(back_)) {
      layout_.labels = {layout_.width - 1, 1};
      --layout_.columns;
      if (!layout_.column_labels.empty()) layout_.column_labels.pop_back();
    }
    if (layout_.columns < 2 || layout_.column_labels.empty() || layout_.is_settled || !MayBeIndex())
      return absl::OkStatus();
    return IndexOrAction(text_, layout_);
  }

 private:
  // An action might have such a name too.
  bool HasIndexName() const {
    return IsIndexName(layout_.column_labels[0]) && !layout_.is_settled &&
           !AreSeries(layout_.column_labels);
  }

  bool TakeFirst() {
    if (layout_.column_labels.empty()) return false;
    const std::string& name = layout_.column_labels[0];
    const Cells cells = front_[layout_.first];
    const bool named = AreLabels(cells);
    if (!named && !IsPlaceholder(name) && !(HasIndexName() && CountFrom(0, cells))) return false;
    if (named && layout_.first > 0 && !AreDistinct(cells)) {
      ++layout_.labels.count;  // A lower level of an index whose levels have names.
    } else if (named || layout_.first == 0 || Count(front_[layout_.labels.first])) {
      layout_.labels = {layout_.first, 1};
    }
    ++layout_.first;
    --layout_.columns;
    layout_.column_labels.erase(layout_.column_labels.begin());
    return true;
  }

  // Pandas writes an index that has a name just as it writes a column.
  bool MayBeIndex() const {
    const Cells cells = front_[layout_.first];
    if (HasIndexName()) return AreWhole(cells) && AreDistinct(cells);
    if (AreSeries(layout_.column_labels)) return false;
    if (layout_.has_corner)
      return layout_.columns == cells.size() + 1 && cells.size() > 2 && CountFrom(0, cells);
    if (layout_.first > 0) return AreWhole(cells) && !AreDistinct(front_[0]);
    // Without its levels the table would be square, and its rows are in their order. Of many
    // levels, the first repeats.
    const size_t levels = layout_.columns - std::min(layout_.columns, cells.size());
    if (cells.size() < 3 || levels < 1 || (levels > 2 && AreDistinct(cells))) return false;
    std::vector<std::optional<double>> last;
    for (size_t row = 0; row < cells.size(); ++row) {
      const std::vector<Cell> all = layout_.Row(table_, row);
      std::vector<std::optional<double>> key;
      for (const Cell& cell : Cells(all).first(levels)) key.push_back(ParseNumber(cell.text));
      if (key <= last) return false;
      last = std::move(key);
    }
    return true;
  }

  const Text& text_;
  const Delimited& table_;
  TableLayout& layout_;
  std::vector<std::vector<Cell>> front_;  // The columns that may be labels, and the next.
  std::vector<Cell> back_;
};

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

// Textbooks write both players' payoffs in each cell, as in "3,-3" or "(0, 5)". Two whole numbers
// could also be one decimal, so those are refused only if they have a constant sum or are
// symmetric.
absl::Status CheckNotPairs(const Text& text, const Delimited& table, const TableLayout& layout) {
  std::vector<std::pair<double, double>> pairs;
  bool are_numbers = true;
  for (size_t row = 0; row < layout.body.size(); ++row) {
    const std::vector<Cell> cells = layout.Row(table, row);
    for (const Cell& cell : Cells(cells).subspan(layout.first, layout.columns)) {
      const std::pair<absl::string_view, absl::string_view> parts = absl::StrSplit(
          absl::StripSuffix(absl::StripPrefix(cell.text, "("), ")"), absl::MaxSplits(',', 1));
      const auto own = ParseNumber(absl::StripAsciiWhitespace(parts.first));
      const auto other = ParseNumber(absl::StripAsciiWhitespace(parts.second));
      if (!own || !other) return absl::OkStatus();
      pairs.emplace_back(*own, *other);
      are_numbers = are_numbers && IsNumber(cell.text);
    }
  }
  const size_t n = layout.columns;
  bool has_constant_sum = true;
  bool is_symmetric = pairs.size() == n * n;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const auto [own, other] = pairs[i];
    has_constant_sum = has_constant_sum && own + other == pairs[0].first + pairs[0].second;
    is_symmetric = is_symmetric && pairs[i % n * n + i / n].second == own;
  }
  const bool varies = std::ranges::adjacent_find(pairs, std::not_equal_to()) != pairs.end();
  if (are_numbers && !(pairs.size() > 3 && varies && (has_constant_sum || is_symmetric)))
    return absl::OkStatus();
  return text.Error(layout.body[0].line,
                    "the cells seem to hold both players' payoffs. If those have a constant sum, "
                    "write only the row player's; otherwise give the game as a function",
                    are_numbers ? ". If they are decimals, write them with a point" : "");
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
      Matrix(layout.body.size(), layout.columns), {{}, layout.column_labels}, layout.title};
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

bool MayStartWithKeys(const LabelledMatrix& table) {
  const absl::Span<const std::string> names = table.labels.column;
  const Vector keys = table.values.col(0);
  const Index n = keys.size();
  if (n < 2 || names.size() < 2 || AreSeries(names) || keys.hasNaN() ||
      std::ssize(std::set<double>(keys.begin(), keys.end())) < n) {
    return false;
  }
  if (NamesTheRows({names[0]}) || IsIndexName(names[0])) return true;
  if (!IsNumber(names[0]) && std::ranges::all_of(names.subspan(1), IsNumber)) return true;
  if (n < 3 || !std::ranges::is_sorted(keys)) return false;
  // Three payoffs often rise by chance, so three keys need a second sign.
  const bool are_even = std::abs(keys[0] + keys[2] - 2 * keys[1]) < 1e-9 * (keys[2] - keys[0]);
  return n > 3 || (are_even && keys[0] >= 0) || table.values.cols() == n + 1;
}

absl::StatusOr<LabelledMatrix> ReadTable(const Text& text) {
  if (IsPrintedArray(text)) return ReadPrintedArray(text);
  ASSIGN_OR_RETURN(const Delimited table, Delimited::Create(text));
  if (const std::optional<Text> numbers = WithTruthAsNumbers(text, table))
    return ReadTable(*numbers);
  ASSIGN_OR_RETURN(TableLayout layout, FindLayout(text, table));
  RETURN_IF_ERROR(LabelFinder(text, table, layout).Find());
  RETURN_IF_ERROR(
      At(text.Line(layout.body[0].line), CheckMatrixSize(layout.body.size(), layout.columns)));
  RETURN_IF_ERROR(CheckNotPairs(text, table, layout));
  ASSIGN_OR_RETURN(const char mark, FindDecimalMark(text, table, layout));
  const auto error = [&](Index row, Index column, const std::string& words) {
    const size_t line = row < 0 ? layout.header_line : layout.body[row].line;
    const size_t cell = row < 0 || column < 0 ? 0 : layout.first + column + 1;
    return MessageAt({text.name, line, cell}, words).ToStatus();
  };
  ASSIGN_OR_RETURN(LabelledMatrix matrix, ReadBody(table, layout, mark, error));
  if (!layout.is_settled && CountFrom(0, AsCells(matrix.labels.row)) && MayStartWithKeys(matrix))
    return IndexOrAction(text, layout);  // A default index from pandas names no row.
  RETURN_IF_ERROR(CheckTable(matrix, error));
  return matrix;
}

}  // namespace saddle
