#include "saddle/server/read/pair_list.h"

#include <algorithm>
#include <set>
#include <utility>

#include "saddle/server/read/cell_kinds.h"

namespace saddle {
namespace {

constexpr size_t kMaxPairListWidth = 12;

// What two neighbouring columns hold.
struct Pairs {
  // As pairs of actions are: none twice, and more than one action a side.
  bool AreDistinct(size_t rows) const {
    return both.size() == rows && first.size() > 1 && second.size() > 1;
  }
  // Every pair is there, or every pair of two different actions.
  bool AreComplete() const {
    return both.size() == first.size() * second.size() ||
           (first == second && first.size() > 2 &&
            both.size() == first.size() * (first.size() - 1));
  }

  std::set<absl::string_view> first;
  std::set<absl::string_view> second;
  std::set<std::pair<absl::string_view, absl::string_view>> both;
  bool second_is_named = true;
};

}  // namespace

absl::Status CheckNotPairList(const Text& text, const Delimited& table, Notes& notes) {
  absl::Span<const Record> body = table.records();
  const size_t width = body.empty() ? 0 : table.Cells(body.back()).size();
  if (width < 3 || width > kMaxPairListWidth) return absl::OkStatus();
  std::vector<Cell> header;
  for (; !body.empty() && std::ranges::none_of(table.Cells(body[0]), IsNumeric);
       body.remove_prefix(1)) {
    header = table.Cells(body[0]);
  }
  if (header.size() != width) header.clear();
  size_t start = 0;  // After pandas' index, which grows each time that the table is saved.
  while (width > start + 3 && !header.empty() && IsCorner(header[start])) ++start;
  Pairs pairs;
  for (const Record& record : body) {
    const std::vector<Cell> cells = table.Cells(record);
    if (cells.size() < start + 3) return absl::OkStatus();
    pairs.first.insert(cells[start].text);
    pairs.second.insert(cells[start + 1].text);
    pairs.both.emplace(cells[start].text, cells[start + 1].text);
    pairs.second_is_named = pairs.second_is_named && IsWord(cells[start + 1]);
  }
  const bool named = pairs.second_is_named && body.size() > 1 && pairs.first.size() > 1 &&
                     (table.delimiter() != ' ' || pairs.first.size() < body.size());
  const bool grid = width == start + 3 && pairs.AreDistinct(body.size()) && pairs.AreComplete();
  if (!named && !grid) return absl::OkStatus();

  const auto name = [&](size_t column) {
    return header.empty() ? absl::StrCat(start + column) : Quoted(header[start + column].text);
  };
  const std::string advice = absl::StrCat(
      "a row for each pair of actions, and Saddle needs a matrix. Pivot it: in pandas, "
      "table.pivot(index=",
      name(0), ", columns=", name(1), ", values=", name(2), ").to_csv(\"matrix.csv\")");
  const bool headed =
      !header.empty() && IsOneOf(header.back(), {"payoff", "value", "reward", "utility", "score",
                                                 "result", "win rate", "winrate", "win_rate"});
  if (named || headed) {
    return text.Error(
        body[0].line, "the table has ", advice,
        width > start + 3 ? ". If two columns are its index, leave their headers empty" : "");
  }
  notes.push_back(
      MessageAt(text.Line(0), "the table was read as a matrix, but it may have ", advice));
  return absl::OkStatus();
}

}  // namespace saddle
