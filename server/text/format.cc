#include "saddle/server/text/format.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace saddle {
namespace {

// Takes NAME or {NAME} from the front of the text, and returns that variable's value.
std::string TakeVariable(absl::string_view& text) {
  const bool is_braced = absl::ConsumePrefix(&text, "{");
  std::string name;
  for (; !text.empty() && (absl::ascii_isalnum(text[0]) || text[0] == '_'); text.remove_prefix(1))
    name += text[0];
  if (is_braced && !absl::ConsumePrefix(&text, "}")) return "$";
  const char* value = name == "PWD" ? "." : std::getenv(name.c_str());
  return value != nullptr ? value : "";
}

}  // namespace

std::vector<size_t> Largest(absl::Span<const double> values, size_t most) {
  std::vector<size_t> indexes(values.size());
  std::iota(indexes.begin(), indexes.end(), 0);
  std::ranges::stable_sort(indexes, std::greater(), [&](size_t i) { return std::abs(values[i]); });
  indexes.resize(std::min(indexes.size(), most));
  std::ranges::sort(indexes);
  return indexes;
}

std::string CsvText(absl::string_view text) {
  if (text.empty()) return "";
  // A spreadsheet that splits at semicolons or tabs ignores these quotes, and starts cells there
  // too.
  std::string cell = "\"";
  bool at_start = true;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    // Text that has such an apostrophe of its own gets another, so that a reader can remove one.
    const size_t next = at_start ? text.find_first_not_of('\'', i) : absl::string_view::npos;
    if (next < text.size() && absl::StrContains("=+-@", text[next])) cell += '\'';
    at_start = absl::StrContains(";\t\r\n", c) || (at_start && (c == ' ' || c == '"'));
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell + "\"";
}

void AppendExact(std::string& text, double value) {
  std::array<char, 32> digits{};
  const auto result =
      std::to_chars(digits.begin(), digits.end(), value + 0.0, std::chars_format::general);
  text.append(digits.data(), result.ptr - digits.data());
}

std::string Exact(double value) {
  std::string text;
  AppendExact(text, value);
  return text;
}

std::string CsvNumber(double value) { return std::isnan(value) ? "" : Exact(value); }

std::string ShowRounds(uint64_t rounds) {
  if (rounds < 1'000'000) return absl::StrCat(rounds);
  return absl::StrReplaceAll(absl::StrFormat("%.3g", static_cast<double>(rounds)),
                             {{"e+0", "e"}, {"e+", "e"}});
}

std::string ShowNumbers(absl::Span<const double> numbers, int digits, size_t most) {
  const auto add = [digits](std::string* out, double value) {
    absl::StrAppendFormat(out, "%.*g", digits, value);
  };
  return absl::StrCat("(", absl::StrJoin(numbers.subspan(0, most), ", ", add),
                      numbers.size() > most ? ", ...)" : ")");
}

std::string Slug(absl::string_view name) {
  std::string slug;
  for (const char c : name.substr(0, 40)) {
    if (absl::ascii_isalnum(c) || c == '_') {
      slug += c;
    } else if (!slug.empty() && slug.back() != '-') {
      slug += '-';
    }
  }
  if (absl::EndsWith(slug, "-")) slug.pop_back();
  return slug.empty() ? "unnamed" : slug;
}

std::string ShellLine(absl::Span<const std::string> words) {
  return absl::StrJoin(words, " ", [](std::string* line, const std::string& word) {
    const auto is_plain = [](char c) {
      return absl::ascii_isalnum(c) || absl::StrContains("+,-./:=@_", c);
    };
    if (!word.empty() && std::ranges::all_of(word, is_plain)) {
      *line += word;
    } else {
      absl::StrAppend(line, "'", absl::StrReplaceAll(word, {{"'", "'\\''"}}), "'");
    }
  });
}

std::vector<std::string> ShellWords(absl::string_view command) {
  std::vector<std::string> words;
  std::string word;
  char quote = 0;
  bool is_output = false;
  const auto end_word = [&] {
    if (!word.empty() && !std::exchange(is_output, false)) words.push_back(word);
    word.clear();
  };
  while (!command.empty()) {
    const char letter = command[0];
    command.remove_prefix(1);
    if ((letter == '\'' || letter == '"') && (quote == 0 || quote == letter)) {
      quote = quote == 0 ? letter : '\0';
    } else if (letter == '\\' && quote != '\'' && !command.empty()) {
      word += command[0];
      command.remove_prefix(1);
    } else if (letter == '$' && quote != '\'') {
      word += TakeVariable(command);
    } else if (letter == '~' && quote == 0 && word.empty()) {
      absl::string_view home = "HOME";
      word = TakeVariable(home);
    } else if (quote == 0 && absl::StrContains(" \t\n;&|()<>", letter)) {
      end_word();
      is_output = is_output || letter == '>';
    } else {
      word += letter;
    }
  }
  end_word();
  return words;
}

}  // namespace saddle
