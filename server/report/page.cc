#include "saddle/server/report/page.h"

#include <array>
#include <charconv>

#include "absl/strings/str_replace.h"

namespace saddle {

double Rounded(double value) {
  std::array<char, 32> text{};
  std::from_chars(
      text.begin(),
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 3).ptr, value);
  return value;
}

std::string RenderPage(const Json& data) {
  // With no "<" in it, no name can close the script element that holds the data.
  const std::string text = absl::StrReplaceAll(ToText(data), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(PageTemplate(), {{"%DATA%", text}});
}

}  // namespace saddle
