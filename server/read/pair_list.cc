#include "saddle/server/read/pair_list.h"

#include <algorithm>
#include <set>

#include "saddle/server/read/cell_kinds.h"

namespace saddle {
namespace {

constexpr size_t kMaxPairListWidth = 12;

}  // namespace

absl::Status CheckNotPairList(const Text& text, const Delimited& table) {
  absl::Span<const Record> body = table.records();
  const size_t width = body.empty() ? 0 : table.Cells(body.back()).size();
  if (width < 3 || width > kMaxPairListWidth) return absl::OkStatus();
  std::vector<Cell> header;
  for (; !body.empty() && std::ranges::none_of(table.Cells(body[0]), IsNumeric);
       body.remove_prefix(1)) {
    header = table.Cells(body[0]);
  }
  if (header.size() < width) header.clear();
  size_t start = 0;  // After pandas' index, which grows each time that the table is saved.
  while (width > start + 3 && !header.empty() && IsCorner(header[start])) ++start;
  std::set<absl::string_view> first;
  for (const Record& record : body) {
    const std::vector<Cell> cells = table.Cells(record);
    if (cells.size() < start + 3 || !IsWord(cells[start + 1])) return absl::OkStatus();
    first.insert(cells[start].text);
  }
  if (first.size() < 2 || (table.delimiter() == ' ' && first.size() == body.size()))
    return absl::OkStatus();
  const auto name = [&](size_t column) {
    return header.empty() ? absl::StrCat(start + column) : Quoted(header[start + column].text);
  };
  return text.Error(
      body[0].line,
      "the table has a row for each pair of actions, and Saddle needs a matrix. Pivot it: in "
      "pandas, table.pivot(index=",
      name(0), ", columns=", name(1), ", values=", name(2), ").to_csv(\"matrix.csv\")",
      width > start + 3 ? ". If two columns are its index, leave their headers empty" : "");
}

}  // namespace saddle
