#include "saddle/server/report/page.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_replace.h"

namespace saddle {

// A whole number over an exact power of ten is the double nearest to that decimal. Beyond those
// powers it may be the next one, which only takes more digits to write.
double Rounded(double value, int digits) {
  static const auto kPowers = [] {
    std::array<double, 300> powers{};
    for (size_t i = 0; i < powers.size(); ++i) powers[i] = std::pow(10, i);
    return powers;
  }();
  if (!std::isnormal(value)) return value;
  const int places = digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value))));
  const double power = kPowers[std::min<size_t>(std::abs(places), kPowers.size() - 1)];
  return places < 0 ? std::rint(value / power) * power : std::rint(value * power) / power;
}

std::string RenderPage(const Json& data) {
  // With no "<" in it, no name can close the script element that holds the data.
  const std::string text = absl::StrReplaceAll(ToText(data), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(PageTemplate(), {{"%DATA%", text}});
}

}  // namespace saddle
