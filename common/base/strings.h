// Helpers that put numbers and untrusted text into messages safely.

#ifndef SADDLE_COMMON_BASE_STRINGS_H_
#define SADDLE_COMMON_BASE_STRINGS_H_

#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/string_view.h"
#include "saddle/common/linear_algebra.h"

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

// The words of ActionSet::Violation, which tell a player the constraint that its action violates.

inline std::string CoordinateName(Index i) { return absl::StrFormat("x[%d]", i); }

// "sum(x) is 1.25, above 1 by 0.25".
inline std::string Miss(absl::string_view what, double value, double limit) {
  return absl::StrFormat("%s is %.12g, %s %.12g by %.3g", what, value,
                         value < limit ? "below" : "above", limit, std::abs(value - limit));
}

// The coordinate that is furthest from where its bounds would put it.
inline std::string BoundMiss(const VectorView& point, const Vector& clamped) {
  Index i = 0;
  (point - clamped).cwiseAbs().maxCoeff(&i);
  return Miss(CoordinateName(i), point[i], clamped[i]);
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STRINGS_H_
