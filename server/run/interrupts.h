// Turns Ctrl-C and similar signals into a flag, so that a match can end in good order.

#ifndef SADDLE_SERVER_RUN_INTERRUPTS_H_
#define SADDLE_SERVER_RUN_INTERRUPTS_H_

namespace saddle {

// From now on SIGINT, SIGTERM and SIGHUP are only counted.
void CatchInterrupts();
int Interrupts();

inline bool Interrupted() { return Interrupts() > 0; }

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_INTERRUPTS_H_
