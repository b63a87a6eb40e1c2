#include "saddle/server/text/text.h"

#include <iconv.h>
#include <uchardet.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"

namespace saddle {
namespace {

std::string NameEncoding(absl::string_view bytes) {
  uchardet_t detector = uchardet_new();
  const absl::Cleanup deleter = [detector] { uchardet_delete(detector); };
  uchardet_handle_data(detector, bytes.data(), bytes.size());
  uchardet_data_end(detector);
  return uchardet_get_charset(detector);
}

// Appends as much as is valid in the encoding, and says whether that was all.
bool Convert(const std::string& encoding, std::string& bytes, std::string& utf8) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) return false;
  const absl::Cleanup closer = [converter] { iconv_close(converter); };
  utf8.resize(3 * bytes.size());
  char* input = bytes.data();
  char* output = utf8.data();
  size_t input_left = bytes.size();
  size_t room = utf8.size();
  iconv(converter, &input, &input_left, &output, &room);
  utf8.resize(utf8.size() - room);
  return input_left == 0;
}

}  // namespace

absl::StatusOr<Text> DecodeText(std::string name, std::string bytes) {
  Text text{std::move(name), {}};
  // UTF-8 needs no conversion. uchardet would take a short text with one accent for a code page.
  const bool is_utf8 = ValidLength(bytes) == bytes.size();
  const bool is_whole = is_utf8 || Convert(NameEncoding(bytes), bytes, text.content);
  if (is_utf8) text.content = std::move(bytes);
  if (text.content.starts_with("\uFEFF")) text.content.erase(0, 3);
  if (text.content.ends_with('\x1A')) text.content.pop_back();  // DOS's end-of-file mark.
  absl::StrReplaceAll({{"\r\n", "\n"}, {"\r", "\n"}}, &text.content);
  const size_t zero = text.content.find('\0');
  if (is_whole && zero == std::string::npos) return text;
  return text.Error(1 + std::ranges::count(absl::string_view(text.content).substr(0, zero), '\n'),
                    "this is not text in a known encoding; save it as UTF-8");
}

absl::StatusOr<Text> ReadText(const Path& path, size_t max_bytes) {
  ASSIGN_OR_RETURN(std::string bytes, ReadFile(path, max_bytes));
  return DecodeText(path.string(), std::move(bytes));
}

}  // namespace saddle
