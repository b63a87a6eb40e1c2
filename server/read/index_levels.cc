#include "saddle/server/read/index_levels.h"

#include <algorithm>

#include "absl/strings/str_join.h"

namespace saddle {
namespace {

constexpr size_t kMaxLevels = 6;

bool IsEmpty(const Cell& cell) { return cell.text.empty(); }

// As an upper level does, and a header of one level does not.
bool Repeats(Cells labels) {
  return std::ranges::adjacent_find(labels, {}, &Cell::text) != labels.end();
}

}  // namespace

absl::StatusOr<std::optional<IndexLevels>> IndexLevels::Find(const Text& text,
                                                             const Delimited& table) {
  const absl::Span<const Record> records = table.records();
  if (records.size() < 2 || table.delimiter() == ' ') return std::nullopt;
  const size_t width = table.Cells(records.back()).size();
  size_t titles = 0;
  while (titles < kMaxLevels && table.Cells(records[titles]).size() < width) ++titles;
  std::vector<std::vector<Cell>> rows;
  for (const Record& record : records.first(records.size() - 1).subspan(titles, kMaxLevels + 1)) {
    rows.push_back(table.Cells(record));
  }
  if (rows.empty() || width < 2 || rows[0].size() < width) return std::nullopt;
  const size_t columns =
      std::find_if_not(rows[0].begin() + 1, rows[0].end(), IsEmpty) - rows[0].begin();
  const auto labels = [&](size_t row) { return Cells(rows[row]).subspan(columns); };
  const auto has_corner = [&](size_t row, size_t from) {
    return row < rows.size() && rows[row].size() > columns &&
           std::ranges::all_of(Cells(rows[row]).subspan(from, columns - from), IsEmpty);
  };

  // A row of numbers may be a level too, but is more likely one of payoffs with no label.
  const auto count_levels = [&](size_t from) {
    size_t row = 1;
    while (!IsOneOf(rows[0][0], {"row\\column"}) && has_corner(row, from) &&
           (Repeats(labels(0)) || AreNames(labels(row)) || (columns > 1 && from == 0)))
      ++row;
    return row;
  };
  // Levels that have names stand in the first column, and then those of the rows follow.
  size_t height = count_levels(1);
  const bool named = height > 1 && height < rows.size() && rows[height].size() <= columns &&
                     AreNames(rows[height]);
  if (!named) {
    height = count_levels(0);
    if (!IsCorner(rows[0][0]) || height * columns == 1) return std::nullopt;
    if (IsEmpty(rows[0][0]) && std::ranges::none_of(labels(0), IsText) &&
        !(height > 1 ? Repeats(labels(0)) : labels(0).size() > 1 && CountFrom(0, labels(0)))) {
      return text.Error(records[titles].line,
                        "the first cells are empty: are payoffs missing, or is this an index of "
                        "several levels? For an index, write row\\column in the first");
    }
  }
  if (height > kMaxLevels) {
    return text.Error(records[titles + kMaxLevels].line, "the header is past the limit of ",
                      kMaxLevels, " rows; join each column's labels into one");
  }
  IndexLevels levels{records.first(titles),
                     records.subspan(titles, height),
                     records.subspan(titles + height + (named ? 1 : 0)),
                     columns,
                     {}};
  for (size_t column = columns; column < rows[0].size(); ++column) {
    std::vector<Cell> cells(height);
    for (size_t row = 0; row < height; ++row) {
      if (column < rows[row].size()) cells[row] = rows[row][column];
    }
    levels.column_labels.push_back(JoinLevels(cells));
  }
  return levels;
}

std::string JoinLevels(Cells levels) {
  if (levels.size() == 1) return levels[0].Label();
  const auto show = [](std::string* out, const Cell& cell) {
    *out += IsNumeric(cell) ? cell.Label() : absl::StrCat("'", cell.Label(), "'");
  };
  return absl::StrCat("(", absl::StrJoin(levels, ", ", show), ")");
}

}  // namespace saddle
