#include "saddle/server/read/cell_kinds.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace saddle {

bool IsOneOf(const Cell& cell, std::initializer_list<absl::string_view> words) {
  return std::ranges::any_of(
      words, [&](absl::string_view word) { return absl::EqualsIgnoreCase(cell.text, word); });
}

bool IsNumeric(const Cell& cell) { return !cell.percentage_is_label && IsNumber(cell.text); }

bool IsText(const Cell& cell) {
  return !IsNumeric(cell) &&
         !IsOneOf(cell, {"", "nan", "-nan", "inf", "+inf", "-inf", "infinity", "-infinity", "na",
                         "n/a", "#n/a", "null", "#div/0!", "#value!", "#ref!", "#num!"});
}

bool IsWord(const Cell& cell) {
  return IsText(cell) && !cell.IsBlank() && std::ranges::any_of(cell.text, [](char c) {
           return absl::ascii_isalpha(c) || !absl::ascii_isascii(c);
         });
}

bool ResemblesPayoff(const Cell& cell) {
  if (!IsWord(cell)) return false;
  absl::string_view text = cell.text;
  if (IsOneOf(cell, {"II", "III"})) return false;
  if (text.substr(0, 3) >= "０" && text.substr(0, 3) <= "９") return true;
  if (text.find_first_not_of("0123456789OoIl+-.,") == absl::string_view::npos) return true;
  // A currency, a typographic sign, or what another code page makes of one: the letters of Latin-1
  // and Latin Extended-A, and the symbols from U+2000 on.
  if (absl::StrContains("\xC2\xC3\xC4\xC5", text[0])) text.remove_prefix(2);
  if (absl::StartsWith(text, "\xE2")) text.remove_prefix(3);
  const size_t end = std::min(text.find_first_not_of("0123456789+-.,$"), text.size());
  const absl::string_view suffix = text.substr(end);
  return IsOneOf(cell, {"true", "false"}) ||
         (std::ranges::any_of(text.substr(0, end), absl::ascii_isdigit) &&
          std::ranges::none_of(suffix, absl::ascii_isdigit) &&
          !IsOneOf({suffix.substr(0, suffix.find(' '))}, {"st", "nd", "rd", "th"}));
}

bool AreNames(Cells cells) {
  return std::ranges::any_of(cells, IsText) && std::ranges::none_of(cells, IsNumeric);
}

bool CountFrom(int first, Cells cells) {
  return std::ranges::all_of(
      cells, [&first](const Cell& cell) { return cell.text == absl::StrCat(first++); });
}

bool Count(Cells cells) { return CountFrom(0, cells) || CountFrom(1, cells); }

bool IsCorner(const Cell& cell) {
  return cell.text.empty() || absl::StartsWith(cell.text, "Unnamed: 0") ||
         absl::StrContains(cell.text, '\\');
}

bool IsProse(Cells cells) {
  const auto numbers = std::ranges::count_if(cells, IsNumeric);
  if (numbers == 0) return std::ranges::any_of(cells, IsWord);
  return IsWord(cells[0]) && std::ranges::count_if(cells.subspan(1), IsWord) > numbers;
}

}  // namespace saddle
