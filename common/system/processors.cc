#include "saddle/common/system/processors.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace saddle {
namespace {

// No quota reads "max" in version 2, and −1 in version 1.
double GroupQuota(const Path& group) {
  double quota = 0;
  double period = 0;
  const bool read = std::ifstream(group / "cpu.max") >> quota >> period ||
                    (std::ifstream(group / "cpu.cfs_quota_us") >> quota &&
                     std::ifstream(group / "cpu.cfs_period_us") >> period);
  return read && quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

}  // namespace

// A container mounts its own group at the top, and the folders of its path are then absent.
double ProcessorQuota(const Path& root) {
  double quota = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() < 3) continue;
    const std::string& controllers = fields[1];
    if (!controllers.empty() && !absl::StrContains(absl::StrCat(",", controllers, ","), ",cpu,"))
      continue;
    Path group = root / "sys/fs/cgroup" / (controllers.empty() ? "" : "cpu");
    for (const Path& part : Path(fields[2])) {
      quota = std::min(quota, GroupQuota(group /= part.relative_path()));
    }
  }
  return quota;
}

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
  return static_cast<int>(std::min<double>(count, std::ceil(ProcessorQuota())));
}

}  // namespace saddle
