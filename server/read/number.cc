#include "saddle/server/read/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/read/labelled_matrix.h"

namespace saddle {
namespace {

std::optional<double> ParsePlain(absl::string_view text) {
  const bool negative = absl::ConsumePrefix(&text, "-");
  if (!negative) absl::ConsumePrefix(&text, "+");
  if (text.empty() || !(absl::ascii_isdigit(text[0]) || text[0] == '.')) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (end != text.end()) return std::nullopt;
  if (error == std::errc::result_out_of_range) {
    value = std::strtod(std::string(text).c_str(), nullptr);
  }
  return negative ? -value : value;
}

// Whether the underscores in `text` stand before each group of three digits of its whole part.
bool IsWellGrouped(absl::string_view text) {
  if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
  const absl::string_view whole = text.substr(0, text.find_first_not_of("0123456789_"));
  if (whole.size() % 4 == 0 || whole[0] == '0' || text.rfind('_') >= whole.size()) return false;
  for (size_t i = 0; i < whole.size(); ++i) {
    if ((whole[i] == '_') != ((whole.size() - i) % 4 == 0)) return false;
  }
  return true;
}

std::optional<double> ParseDecimal(absl::string_view text, char decimal_mark) {
  if (decimal_mark == '.') {
    if (const std::optional<double> plain = ParsePlain(text)) return plain;
  }
  if (text.find_first_of("0123456789") == absl::string_view::npos ||
      text.find('_') != absl::string_view::npos) {
    return std::nullopt;
  }
  const bool comma = decimal_mark == ',';
  std::string plain = absl::StrReplaceAll(text, {{",", comma ? "." : "_"},
                                                 {".", comma ? "_" : "."},
                                                 {"\u00A0", "_"},
                                                 {"\u202F", "_"},
                                                 {"\u2009", "_"},
                                                 {"'", "_"},
                                                 {"\u2019", "_"},
                                                 {"\u2212", "-"},
                                                 {"\u2010", "-"},
                                                 {"\u2011", "-"},
                                                 {"\u2012", "-"},
                                                 {"\u2013", "-"},
                                                 {"\u2014", "-"},
                                                 {"\uFF0D", "-"}});
  if (plain.find('_') != std::string::npos && !IsWellGrouped(plain)) return std::nullopt;
  std::erase(plain, '_');
  return ParsePlain(plain);
}

}  // namespace

double Rounding(absl::string_view text) {
  const absl::string_view digits = text.substr(0, text.find_first_of("eE"));
  const size_t mark = digits.find('.');
  if (mark == absl::string_view::npos || absl::StrContains(text, '/')) return 0;
  const int decimals = static_cast<int>(digits.size() - mark) - 1;
  const auto significant = std::ranges::count_if(
      absl::ClippedSubstr(digits, digits.find_first_of("123456789")), absl::ascii_isdigit);
  int exponent = 0;
  if (!absl::SimpleAtoi(absl::ClippedSubstr(text, digits.size() + 1), &exponent)) exponent = 0;
  const bool rounded = decimals >= 3 || (decimals >= 1 && significant >= 4);
  return rounded ? std::pow(10, std::clamp(exponent, -300, 100) - decimals) / 2 : 0;
}

std::optional<double> ParseNumber(absl::string_view text, char decimal_mark) {
  if (absl::ConsumeSuffix(&text, "%")) {
    for (const absl::string_view blank : {" ", "\u00A0", "\u202F"})
      absl::ConsumeSuffix(&text, blank);
    const std::optional<double> value = ParseDecimal(text, decimal_mark);
    return value ? std::optional(*value / 100) : std::nullopt;
  }
  const size_t slash = text.find('/');
  if (slash == absl::string_view::npos) return ParseDecimal(text, decimal_mark);
  const auto numerator =
      ParseDecimal(absl::StripAsciiWhitespace(text.substr(0, slash)), decimal_mark);
  const auto denominator =
      ParseDecimal(absl::StripAsciiWhitespace(text.substr(slash + 1)), decimal_mark);
  if (!numerator || !denominator) return std::nullopt;
  if (*denominator == 0 || std::isinf(*denominator)) return HUGE_VAL;
  return *numerator / *denominator;
}

absl::StatusOr<double> ParsePayoff(absl::string_view text, char decimal_mark) {
  const std::optional<double> value = ParseNumber(text, decimal_mark);
  if (!value) return Invalid(Quoted(text), " is not a finite number");
  if (std::abs(*value) <= kMaxPayoff) return *value;
  return At(Quoted(text), CheckPayoff(*value));
}

absl::Status CheckPayoff(double value) {
  if (std::abs(value) <= kMaxPayoff) return absl::OkStatus();
  if (!std::isfinite(value)) {
    return Invalid(std::isnan(value) ? "NaN" : "infinity", " is not a finite number");
  }
  return Invalid(value, " is past the limit of ±", kMaxPayoff);
}

}  // namespace saddle
