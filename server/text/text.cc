#include "saddle/server/text/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"

namespace saddle {
namespace {

constexpr const char* kCodePage = "WINDOWS-1252";

struct Encoding {
  const char* name;
  size_t mark_bytes;
};

Encoding Detect(absl::string_view bytes) {
  constexpr std::array<std::pair<const char*, absl::string_view>, 5> kMarks = {{
      {"UTF-32LE", {"\xFF\xFE\0\0", 4}},
      {"UTF-32BE", {"\0\0\xFE\xFF", 4}},
      {"UTF-16LE", "\xFF\xFE"},
      {"UTF-16BE", "\xFE\xFF"},
      {"UTF-8", "\xEF\xBB\xBF"},
  }};
  for (const auto& [name, mark] : kMarks) {
    if (absl::StartsWith(bytes, mark)) return {name, mark.size()};
  }
  // Without a mark, UTF-16 shows in the zero half of each digit and separator.
  std::array<size_t, 2> zeros{};
  const size_t sample = std::min<size_t>(bytes.size(), 4096);
  for (size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (4 * zeros[1] > sample && zeros[1] > 8 * zeros[0]) return {"UTF-16LE", 0};
  if (4 * zeros[0] > sample && zeros[0] > 8 * zeros[1]) return {"UTF-16BE", 0};
  return {ValidLength(bytes) == bytes.size() ? "UTF-8" : kCodePage, 0};
}

// Appends as much as is valid in the encoding, and says whether that was all.
bool Convert(const char* encoding, std::string& bytes, std::string& utf8) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return false;
  const absl::Cleanup closer = [converter] { iconv_close(converter); };
  char* input = bytes.data();
  size_t input_left = bytes.size();
  std::array<char, 1 << 14> buffer{};
  while (input_left > 0) {
    char* output = buffer.data();
    size_t room = buffer.size();
    const bool stuck =
        iconv(converter, &input, &input_left, &output, &room) == static_cast<size_t>(-1) &&
        errno != E2BIG;
    utf8.append(buffer.data(), output);
    if (!stuck) continue;
    if (absl::string_view(encoding) != kCodePage) return false;
    absl::StrAppend(&utf8, kReplacement);  // A letter of some other code page.
    ++input;
    --input_left;
  }
  return true;
}

void UnifyLineEnds(std::string& text) {
  if (!absl::EndsWith(text, "\x1A") && !absl::StrContains(text, '\r')) return;
  if (text.back() == '\x1A') text.pop_back();  // DOS's end-of-file mark.
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

absl::StatusOr<Text> DecodeText(std::string name, std::string bytes) {
  Text text{std::move(name), {}, {}};
  const Encoding encoding = Detect(bytes);
  bytes.erase(0, encoding.mark_bytes);
  bool whole = false;
  if (absl::string_view(encoding.name) == "UTF-8") {
    const size_t valid = ValidLength(bytes);
    whole = valid == bytes.size();
    bytes.resize(valid);
    text.content = std::move(bytes);
  } else {
    whole = Convert(encoding.name, bytes, text.content);
  }
  UnifyLineEnds(text.content);
  const size_t zero = text.content.find('\0');
  if (!whole || zero != std::string::npos) {
    const size_t line =
        1 + std::ranges::count(absl::string_view(text.content).substr(0, zero), '\n');
    if (zero != std::string::npos) {
      return text.Error(line, "this is not a text file: it holds a zero byte");
    }
    return text.Error(line, "the text stops being valid ", encoding.name,
                      " here; save it as UTF-8");
  }
  if (absl::string_view(encoding.name) == kCodePage) {
    text.notes.push_back(
        MessageAt(text.Line(0),
                  "the file is not UTF-8, and was read as Windows-1252. If its labels "
                  "look wrong, save it as UTF-8."));
  }
  return text;
}

absl::StatusOr<Text> ReadText(const Path& path, size_t max_bytes) {
  ASSIGN_OR_RETURN(std::string bytes, ReadFile(path, max_bytes));
  return DecodeText(path.string(), std::move(bytes));
}

}  // namespace saddle
