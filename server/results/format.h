#ifndef SADDLE_SERVER_RESULTS_FORMAT_H_
#define SADDLE_SERVER_RESULTS_FORMAT_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace saddle {

// The shortest text that reads back as the same double.
std::string Exact(double value);

// "12345" or "1.23e16".
std::string ShowRounds(uint64_t rounds);

// A short form of a name that is safe in a file name: letters, digits, "_" and "-".
std::string Slug(absl::string_view name);

// A line that a POSIX shell splits into exactly these words.
std::string ShellLine(absl::Span<const std::string> words);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_FORMAT_H_
