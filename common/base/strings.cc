#include "saddle/common/base/strings.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace saddle {

size_t ValidLength(absl::string_view bytes) {
  // The least code point that takes each number of bytes (RFC 3629).
  constexpr std::array<char32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
  size_t start = 0;
  for (uint64_t word = 0; start + sizeof word <= bytes.size(); start += sizeof word) {
    std::memcpy(&word, &bytes[start], sizeof word);
    if ((word & 0x8080'8080'8080'8080) != 0) break;  // Not all ASCII.
  }
  for (; start < bytes.size(); ++start) {
    const auto lead = static_cast<unsigned char>(bytes[start]);
    if (lead < 0x80) continue;
    const size_t length = std::countl_one(lead);
    if (length < 2 || length > 4 || length > bytes.size() - start) return start;
    char32_t letter = lead & (0x7F >> length);
    for (const char byte : bytes.substr(start + 1, length - 1)) {
      if ((byte & 0xC0) != 0x80) return start;
      letter = letter << 6 | (byte & 0x3F);
    }
    const bool surrogate = letter >= 0xD800 && letter < 0xE000;
    if (letter < kLeast[length] || letter > 0x10FFFF || surrogate) return start;
    start += length - 1;
  }
  return bytes.size();
}

std::string Printable(absl::string_view text, size_t max_bytes) {
  std::string printable;
  while (!text.empty() && printable.size() < max_bytes) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const absl::string_view letter = text.substr(0, std::max(1, std::countl_one(lead)));
    const bool valid = ValidLength(letter) == letter.size();
    const bool control =
        lead < 0x20 || lead == 0x7F || (valid && lead == 0xC2 && letter < "\xC2\xA0");
    if (control) {
      printable += ' ';
    } else {
      absl::StrAppend(&printable, valid ? letter : "\uFFFD");
    }
    text.remove_prefix(valid ? letter.size() : 1);
  }
  if (!text.empty()) printable += "…";
  return printable;
}

}  // namespace saddle
