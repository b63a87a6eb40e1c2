#include "saddle/common/system/processors.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "absl/strings/numbers.h"

namespace saddle {

int CountProcessors() {
  cpu_set_t allowed{};
  int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  // Slurm sets the affinity only if the cluster has a plugin for that.
  for (const char* name : {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"}) {
    const char* text = std::getenv(name);
    if (int granted = 0; text != nullptr && absl::SimpleAtoi(text, &granted) && granted > 0) {
      count = std::min(count, granted);
    }
  }
  double quota = 0;
  double period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && quota < count * period) {
    count = static_cast<int>(std::ceil(quota / period));
  }
  return count;
}

}  // namespace saddle
