// Passing an error in an absl::Status up to the caller, and the exit status that it leads to.

#ifndef SADDLE_COMMON_BASE_STATUS_H_
#define SADDLE_COMMON_BASE_STATUS_H_

#include <iostream>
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

inline constexpr int kExitFinished = 0;
inline constexpr int kExitFailed = 1;
inline constexpr int kExitWrongInput = 2;
inline constexpr int kExitForfeit = 3;
inline constexpr int kExitInterrupted = 130;

inline int ExitStatusOf(const absl::Status& error) {
  return absl::IsInvalidArgument(error) ? kExitWrongInput : kExitFailed;
}

// Prints an error, if it is one, and returns the exit status that goes with it.
inline int Conclude(absl::string_view program, const absl::Status& status) {
  if (status.ok()) return kExitFinished;
  std::cerr << program << ": " << status.message() << "\n";
  return ExitStatusOf(status);
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STATUS_H_
