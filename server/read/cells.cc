#include "saddle/server/read/cells.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

constexpr size_t kNowhere = absl::string_view::npos;
// In order of preference: a label may hold those further on.
constexpr absl::string_view kDelimiters = "\t;, ";
constexpr size_t kMaxCells = kMaxMatrixSide + 100;
constexpr size_t kSampleRecords = 20;

absl::string_view Trim(absl::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    text = absl::StripAsciiWhitespace(text);
    if (text.empty() || (absl::ascii_isascii(text.front()) && absl::ascii_isascii(text.back()))) {
      break;
    }
    for (const absl::string_view blank :
         {"\u00A0", "\u202F", "\u2009", "\u200B", "\u3000", "\uFEFF"}) {
      text = absl::StripSuffix(absl::StripPrefix(text, blank), blank);
    }
  }
  return text;
}

// The position of the quote that closes the one at `open`.
size_t ClosingQuote(absl::string_view text, size_t open) {
  size_t close = text.find('"', open + 1);
  while (close != kNowhere && text.substr(close, 2) == "\"\"") close = text.find('"', close + 2);
  return close;
}

// The length of the record at the start of `rest`, or kNowhere if a quote in it never closes.
size_t RecordLength(absl::string_view rest) {
  for (size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\n') return i;
    if (rest[i] == '"' && (i == 0 || absl::StrContains(kDelimiters, rest[i - 1]))) {
      i = ClosingQuote(rest, i);
      if (i == kNowhere) return i;
    }
  }
  return rest.size();
}

// A "#" starts a comment within a line only after a number and a blank, and before a blank.
absl::string_view WithoutComment(absl::string_view record) {
  const size_t mark = record.find("# ");
  if (mark == kNowhere || mark == 0 || !absl::ascii_isblank(record[mark - 1])) return record;
  const absl::string_view before = absl::StripTrailingAsciiWhitespace(record.substr(0, mark));
  const absl::string_view last = before.substr(before.find_last_of(kDelimiters) + 1);
  return IsNumber(last) && std::ranges::count(before, '"') % 2 == 0 ? before : record;
}

// Whether a line is one quoted cell that starts with "# ".
bool IsQuotedRemark(absl::string_view line) {
  if (!absl::StartsWith(line, "\"# ")) return false;
  const size_t close = ClosingQuote(line, 0);
  return close != kNowhere && line.find_first_not_of("\t;, \"", close) == kNowhere;
}

std::vector<Cell> Split(absl::string_view record, char delimiter) {
  const auto is_delimiter = [=](char c) {
    return delimiter == ' ' ? c == ' ' || c == '\t' : c == delimiter;
  };
  std::vector<Cell> cells;
  for (size_t start = 0; start < record.size() && cells.size() < kMaxCells;) {
    while (start < record.size() &&
           (record[start] == ' ' || (record[start] == '\t' && delimiter != '\t'))) {
      ++start;
    }
    const size_t close = record.substr(start, 1) == "\"" ? ClosingQuote(record, start) : kNowhere;
    size_t end = close == kNowhere ? start : close;
    while (end < record.size() && !is_delimiter(record[end])) ++end;
    const absl::string_view text = Trim(record.substr(start, end - start));
    const bool quoted = close != kNowhere && text.size() == close - start + 1;
    cells.push_back({quoted ? Trim(text.substr(1, text.size() - 2)) : text, quoted});
    start = end + 1;
  }
  // A row that was cut off at the limit stays too long to be accepted.
  if (cells.size() == kMaxCells &&
      record.find_first_not_of(kDelimiters, cells.back().text.end() - record.begin()) != kNowhere) {
    return cells;
  }
  while (!cells.empty() && cells.back().text.empty()) cells.pop_back();
  return cells;
}

// Whether the delimiter makes the record a row of numbers, with at most a label before them.
bool Fits(absl::string_view record, char delimiter) {
  const std::vector<Cell> cells = Split(record, delimiter);
  const auto first =
      std::ranges::find_if(cells, [](const Cell& cell) { return !cell.text.empty(); });
  if (cells.end() - first < 2) return false;
  if (!first->quoted && (first->text.back() == ',' || first->text.back() == ';')) return false;
  return std::all_of(first + 1, cells.end(),
                     [](const Cell& cell) { return cell.IsBlank() || IsNumber(cell.text); });
}

// The one that fits most of the last records; failing that, the first that the last record holds.
char FindDelimiter(const std::vector<Record>& records, bool plain_text) {
  // Blanks beside a stronger delimiter are inside the cells, as in "1 000". Only in plain text can
  // a comma be the weaker of the two.
  const absl::string_view last = records.empty() ? "" : Trim(records.back().text);
  const bool blanks_split = last.find_first_of(plain_text ? "\t;" : "\t;,") == kNowhere;
  const auto sample = records.end() - std::min<ptrdiff_t>(std::ssize(records), kSampleRecords);
  char best = ',';
  ptrdiff_t best_score = 0;
  for (const char delimiter : kDelimiters) {
    if (delimiter == ' ' && !blanks_split) continue;
    const auto fits = [=](const Record& record) { return Fits(record.text, delimiter); };
    const bool present = absl::StrContains(last, delimiter);
    const ptrdiff_t score = 2 * std::count_if(sample, records.end(), fits) + (present ? 1 : 0);
    if (score > best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

}  // namespace

std::string Cell::Label() const {
  return quoted ? absl::StrReplaceAll(text, {{"\"\"", "\""}}) : std::string(text);
}

bool Cell::IsBlank() const {
  constexpr std::array<absl::string_view, 7> kBlanks = {"",       "-",      "--",    "---",
                                                        "\u2212", "\u2013", "\u2014"};
  return std::ranges::find(kBlanks, text) != kBlanks.end();
}

bool IsNumber(absl::string_view text) { return ParseNumber(text, '.') || ParseNumber(text, ','); }

absl::StatusOr<Delimited> Delimited::Create(const Text& text) {
  Delimited table;
  absl::string_view rest = text.content;
  size_t line = 1;
  // Excel's way to name the delimiter.
  const bool declared = absl::StartsWithIgnoreCase(rest, "sep=") && rest.find('\n') == 5;
  if (declared) {
    table.delimiter_ = rest[4];
    rest.remove_prefix(5);
  }
  while (!rest.empty()) {
    const absl::string_view first_line = rest.substr(0, rest.find('\n'));
    // A spreadsheet puts quotes around a comment that holds a comma.
    const bool remark =
        absl::StartsWith(Trim(first_line), "# ") || IsQuotedRemark(Trim(first_line));
    const bool comment = remark || absl::StartsWith(Trim(first_line), "#");
    const size_t length = comment ? first_line.size() : RecordLength(rest);
    if (length == kNowhere) return text.Error(line, "a quote opens here and never closes");
    const absl::string_view record = rest.substr(0, length);
    if (comment) {
      // One with a blank after the "#" cannot be mistaken for a row.
      if (!remark) table.comments_.push_back({line, Trim(record)});
    } else if (Trim(record).find_first_not_of("\t;, \"") != kNowhere) {
      table.records_.push_back({line, WithoutComment(record)});
    }
    if (std::max(table.records_.size(), table.comments_.size()) > kMaxCells) {
      return text.Error(line, "the table is past the limit of ", kMaxMatrixSide, " rows");
    }
    line += 1 + std::ranges::count(record, '\n');
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  if (!declared) {
    table.delimiter_ = FindDelimiter(table.records_, absl::EndsWithIgnoreCase(text.name, ".txt"));
  }

  size_t margin = kMaxCells;
  std::erase_if(table.records_, [&](const Record& record) {
    const std::vector<Cell> cells = table.Cells(record);
    const auto first =
        std::ranges::find_if(cells, [](const Cell& cell) { return !cell.text.empty(); });
    if (!cells.empty()) margin = std::min<size_t>(margin, first - cells.begin());
    return cells.empty();
  });
  table.margin_ = margin;
  // Labels stand in the first column and above the last row, so a percentage elsewhere is a payoff.
  const auto pays_percentages = [&](const Record& record) {
    const std::vector<Cell> cells = table.Cells(record);
    return std::any_of(
        cells.begin() + (cells.size() > 1 ? 1 : 0), cells.end(),
        [](const Cell& cell) { return absl::EndsWith(cell.text, "%") && IsNumber(cell.text); });
  };
  table.percentages_ = !table.records_.empty() && pays_percentages(table.records_.back());
  return table;
}

size_t Delimited::WrittenCells(const Record& record) const {
  const std::vector<Cell> cells = Cells(record);
  if (delimiter_ == ' ' || cells.empty()) return cells.size();
  return cells.size() + std::count(cells.back().text.end(), record.text.end(), delimiter_);
}

std::vector<Cell> Delimited::Cells(const Record& record) const {
  std::vector<Cell> cells = Split(record.text, delimiter_);
  if (cells.size() < kMaxCells) {
    cells.erase(cells.begin(),
                cells.begin() + static_cast<ptrdiff_t>(std::min(margin_, cells.size())));
  }
  for (Cell& cell : cells)
    cell.percentage_is_label = !percentages_ && absl::EndsWith(cell.text, "%");
  return cells;
}

std::vector<Cell> AsCells(absl::Span<const std::string> labels) {
  std::vector<Cell> cells;
  for (const std::string& label : labels) cells.push_back({label});
  return cells;
}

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

bool NamesTheRows(const Cell& cell) {
  return IsOneOf(
      cell, {"strategy", "strategies", "action", "actions", "player", "id", "index", "no.", "nr"});
}

bool IsProse(Cells cells) {
  const auto numbers = std::ranges::count_if(cells, IsNumeric);
  if (numbers == 0) return std::ranges::any_of(cells, IsWord);
  return IsWord(cells[0]) && std::ranges::count_if(cells.subspan(1), IsWord) > numbers;
}

std::string JoinLevels(Cells levels) {
  if (levels.size() == 1) return levels[0].Label();
  const auto show = [](std::string* out, const Cell& cell) {
    *out += IsNumeric(cell) ? cell.Label() : absl::StrCat("'", cell.Label(), "'");
  };
  return absl::StrCat("(", absl::StrJoin(levels, ", ", show), ")");
}

}  // namespace saddle
