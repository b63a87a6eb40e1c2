// Decodes a text file from any of the encodings that spreadsheets save.

#ifndef SADDLE_SERVER_TEXT_TEXT_H_
#define SADDLE_SERVER_TEXT_TEXT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/files.h"
#include "saddle/server/text/message.h"

namespace saddle {

// A text file's content as valid UTF-8, with no byte-order mark and with "\n" ending each line.
struct Text {
  // An error that starts with "name:line: ".
  template <typename... Parts>
  absl::Status Error(size_t line, const Parts&... parts) const {
    return MessageAt(Line(line), parts...).ToStatus();
  }
  // Line 0 stands for the whole file.
  Place Line(size_t line) const { return {name, line}; }

  std::string name;
  std::string content;
};

// uchardet names the encoding of any text that is not UTF-8.
absl::StatusOr<Text> DecodeText(std::string name, std::string bytes);

absl::StatusOr<Text> ReadText(const Path& path, size_t max_bytes = kMaxFileBytes);

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_TEXT_H_
