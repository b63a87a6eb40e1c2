// The clock for timeouts, which does not count time in which the referee was suspended.

#ifndef SADDLE_SERVER_NET_RUNNING_CLOCK_H_
#define SADDLE_SERVER_NET_RUNNING_CLOCK_H_

#include <chrono>

namespace saddle {

// The time on a steady clock that stands still while this process is suspended, as by Ctrl-Z or
// Slurm. A suspension shows as a long gap between two readings in which the thread did not compute.
// So a thread that waits must read it several times a second.
std::chrono::steady_clock::time_point RunningTime();

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_RUNNING_CLOCK_H_
