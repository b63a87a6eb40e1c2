// Parses numbers as spreadsheets write them in different locales.

#ifndef SADDLE_SERVER_READ_NUMBER_H_
#define SADDLE_SERVER_READ_NUMBER_H_

#include <optional>

#include "absl/status/statusor.h"

namespace saddle {

// A decimal, a percentage or a fraction of two decimals, with a plain or typographic sign. The
// other of '.' and ',' may group the thousands, as may a no-break space or an apostrophe. The
// result is finite or infinite, never NaN; words such as "inf" are not numbers.
std::optional<double> ParseNumber(absl::string_view text, char decimal_mark = '.');

// ParseNumber, for a value within kMaxPayoff; an error quotes the text.
absl::StatusOr<double> ParsePayoff(absl::string_view text, char decimal_mark = '.');

absl::Status CheckPayoff(double value);

// How far a number may lie from what it was rounded from: half of its last digit, if it has three
// decimals, or a decimal and four significant digits. Anything shorter is taken as exact.
double Rounding(absl::string_view text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_NUMBER_H_
