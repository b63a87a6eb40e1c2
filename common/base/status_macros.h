// Macros that pass an error in an absl::Status up to the caller.

#ifndef SADDLE_COMMON_BASE_STATUS_MACROS_H_
#define SADDLE_COMMON_BASE_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

#define RETURN_IF_ERROR(expression)                                         \
  do {                                                                      \
    if (absl::Status status_to_check = (expression); !status_to_check.ok()) \
      return status_to_check;                                               \
  } while (false)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define SADDLE_JOIN_TOKENS(left, right) left##right
#define SADDLE_UNIQUE_NAME(line) SADDLE_JOIN_TOKENS(status_or_value_, line)
#define SADDLE_ASSIGN_OR_RETURN(holder, target, ...) \
  auto holder = (__VA_ARGS__);                       \
  if (!holder.ok()) return holder.status();          \
  target = *std::move(holder)
#define ASSIGN_OR_RETURN(target, ...) \
  SADDLE_ASSIGN_OR_RETURN(SADDLE_UNIQUE_NAME(__COUNTER__), target, __VA_ARGS__)
// NOLINTEND(bugprone-macro-parentheses)

namespace saddle {

// An INVALID_ARGUMENT whose message is the concatenation of `parts`.
template <typename... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// The same error, with the place where it happened in front.
inline absl::Status At(absl::string_view place, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(place, ": ", status.message())};
}

template <typename T>
absl::StatusOr<T> At(absl::string_view place, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return At(place, result.status());
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STATUS_MACROS_H_
