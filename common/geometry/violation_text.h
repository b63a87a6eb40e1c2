// Sentences that tell a player which constraint of its set an action violates, and by how much.

#ifndef SADDLE_COMMON_GEOMETRY_VIOLATION_TEXT_H_
#define SADDLE_COMMON_GEOMETRY_VIOLATION_TEXT_H_

#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/str_format.h"
#include "saddle/common/action_set.h"

namespace saddle {

// The words of ActionSet::Violation.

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

#endif  // SADDLE_COMMON_GEOMETRY_VIOLATION_TEXT_H_
