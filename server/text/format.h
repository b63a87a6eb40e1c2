// Formats numbers and names for the terminal, for CSV files and for shell commands.

#ifndef SADDLE_SERVER_TEXT_FORMAT_H_
#define SADDLE_SERVER_TEXT_FORMAT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace saddle {

// The indexes of the `most` values of largest size, in their own order.
std::vector<size_t> Largest(absl::Span<const double> values, size_t most);

// A CSV cell that holds this text. An apostrophe goes before what a spreadsheet would take for a
// formula.
std::string CsvText(absl::string_view text);

// The shortest text that reads back as the same double.
std::string Exact(double value);
void AppendExact(std::string& text, double value);

// The same for a CSV cell, which is empty for NaN.
std::string CsvNumber(double value);

// "12345" or "1.23e16".
std::string ShowRounds(uint64_t rounds);

// "(1, 0.5)". Of a long list, only the start.
std::string ShowNumbers(absl::Span<const double> numbers, int digits = 6, size_t most = 6);

// A short form of a name that is safe in a file name: letters, digits, "_" and "-".
std::string Slug(absl::string_view name);

// A line that a POSIX shell splits into exactly these words.
std::string ShellLine(absl::Span<const std::string> words);

// The words of a shell command, with its variables expanded. Empty words are left out, and so are
// the files to which it sends output.
std::vector<std::string> ShellWords(absl::string_view command);

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_FORMAT_H_
