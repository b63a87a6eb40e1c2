#include "saddle/server/read/label_columns.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "saddle/server/read/cell_kinds.h"
#include "saddle/server/read/number.h"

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

bool AreWhole(Cells cells) {
  return std::ranges::all_of(cells, [](const Cell& cell) {
    return !cell.text.empty() && std::ranges::all_of(cell.text, absl::ascii_isdigit);
  });
}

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
    while (layout_.columns > 1 && layout_.first < kMaxLabelColumns && TakeFirst()) {
    }
    if (layout_.columns > 1 && AreLabels(back_) && AreDistinct(back_)) {
      layout_.labels = {layout_.width - 1, 1};
      --layout_.columns;
      if (!layout_.column_labels.empty()) layout_.column_labels.pop_back();
    }
    if (layout_.columns < 2 || layout_.column_labels.empty() || layout_.is_settled || !MayBeIndex())
      return absl::OkStatus();
    return text_.Error(layout_.header_line, "the column ", Quoted(layout_.column_labels[0]),
                       " could be an index or an action. For an index, leave its header empty; for "
                       "an action, start with a column of labels whose header is row\\column");
  }

 private:
  // What pandas' reset_index and R's read.csv call an index. An action might be called so too.
  bool HasIndexName() const {
    const std::string& name = layout_.column_labels[0];
    return IsOneOf({name}, {"index", "...1"}) || absl::StartsWith(name, "level_");
  }

  bool TakeFirst() {
    if (layout_.column_labels.empty()) return false;
    const std::string& name = layout_.column_labels[0];
    const Cells cells = front_[layout_.first];
    const bool named = AreLabels(cells);
    if (!named && !absl::StartsWith(name, "Unnamed:") && !(HasIndexName() && CountFrom(0, cells)))
      return false;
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

}  // namespace

absl::Status FindMoreLabels(const Text& text, const Delimited& table, TableLayout& layout) {
  return LabelFinder(text, table, layout).Find();
}

}  // namespace saddle
