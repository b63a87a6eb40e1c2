#ifndef SADDLE_COMMON_SYSTEM_PROCESSORS_H_
#define SADDLE_COMMON_SYSTEM_PROCESSORS_H_

#include <sched.h>

namespace saddle {

// Those that this process may use. A batch system may allow fewer than the machine has.
inline int CountProcessors() {
  cpu_set_t allowed{};
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_PROCESSORS_H_
