// The exit statuses of Saddle's programs, and which errors lead to each.

#ifndef SADDLE_COMMON_BASE_EXIT_STATUS_H_
#define SADDLE_COMMON_BASE_EXIT_STATUS_H_

#include <iostream>

#include "absl/status/status.h"

namespace saddle {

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

#endif  // SADDLE_COMMON_BASE_EXIT_STATUS_H_
