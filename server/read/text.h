#ifndef SADDLE_SERVER_READ_TEXT_H_
#define SADDLE_SERVER_READ_TEXT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/files.h"
#include "saddle/common/status_macros.h"

namespace saddle {

// A text file's content as valid UTF-8, with no byte-order mark and with "\n" ending each line.
struct Text {
  // An error that starts with "name:line: ".
  template <typename... Parts>
  absl::Status Error(size_t line, const Parts&... parts) const {
    return Invalid(Place(line), ": ", parts...);
  }
  std::string Place(size_t line) const { return absl::StrCat(name, ":", line); }

  std::string name;
  std::string content;
  // What had to be assumed.
  std::vector<std::string> notes;
};

// Reads UTF-8, UTF-16 and UTF-32. Other text is taken for Windows-1252, with a note: the code pages
// agree on everything that a number is made of, so only labels can come out wrong.
absl::StatusOr<Text> DecodeText(std::string name, std::string bytes);

absl::StatusOr<Text> ReadText(const Path& path, size_t max_bytes = kMaxFileBytes);

// Valid UTF-8 of at most about `max_bytes`, with no control character: fit for one line of a
// terminal.
std::string Printable(absl::string_view text, size_t max_bytes = 200);

// A piece of the input, for an error message.
inline std::string Quoted(absl::string_view text) {
  return absl::StrCat("\"", Printable(text, 40), "\"");
}

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TEXT_H_
