// Busy-waits briefly for another process, before the caller goes to sleep.

#ifndef SADDLE_COMMON_SYSTEM_SPINNER_H_
#define SADDLE_COMMON_SYSTEM_SPINNER_H_

#include <chrono>
#include <climits>

#include "absl/functional/function_ref.h"

namespace saddle {

// The first part of a wait for another process: it polls, and yields the processor between polls.
// An answer that comes within microseconds is then seen without the cost of a sleep and a wake.
//
// It does not poll after a wait that was long, so an idle process stays idle. Nor does it for a
// while after yields that were long: those gave a whole time slice to a process that does not yield
// back, and a sleeper would have been woken ahead of it.
class Spinner {
 public:
  explicit Spinner(int most_yields = INT_MAX) : most_yields_(most_yields) {}

  // True if `ready` came true. If not, the caller should sleep, and call Done when its wait is
  // over.
  bool Spin(absl::FunctionRef<bool()> ready);
  void Done();

 private:
  using Time = std::chrono::steady_clock::time_point;

  int most_yields_;
  bool waiting_ = false;
  bool brief_ = true;  // Whether the last wait was short.
  Time start_;
  // The time lost in long yields, less a share of all the time that has passed.
  std::chrono::steady_clock::duration lost_{};
  Time counted_;
  Time resting_until_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_SPINNER_H_
