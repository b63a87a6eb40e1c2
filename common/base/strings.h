// Helpers that put numbers and untrusted text into messages safely.

#ifndef SADDLE_COMMON_BASE_STRINGS_H_
#define SADDLE_COMMON_BASE_STRINGS_H_

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace saddle {

// The length of the longest start of `bytes` that is valid UTF-8.
size_t ValidLength(absl::string_view bytes);

// Valid UTF-8 of at most about `max_bytes`, with no control character: fit for one line of a
// terminal.
std::string Printable(absl::string_view text, size_t max_bytes = 200);

// A piece of the input, for an error message.
inline std::string Quoted(absl::string_view text) {
  return absl::StrCat("\"", Printable(text, 40), "\"");
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STRINGS_H_
