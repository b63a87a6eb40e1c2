// What signals do to the referee: Ctrl-C sets a flag, so that a match can end in good order, and a
// suspension stops the clock of its timeouts.

#ifndef SADDLE_SERVER_NET_SIGNALS_H_
#define SADDLE_SERVER_NET_SIGNALS_H_

#include <chrono>

namespace saddle {

// From now on SIGINT, SIGTERM and SIGHUP are only counted.
void CatchInterrupts();
int Interrupts();

inline bool Interrupted() { return Interrupts() > 0; }

// The time on a steady clock that stands still while this process is suspended, as by Ctrl-Z or
// Slurm. A suspension shows as a long gap between two readings in which the thread did not compute.
// So a thread that waits must read it several times a second.
std::chrono::steady_clock::time_point RunningTime();

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_SIGNALS_H_
