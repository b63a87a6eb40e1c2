#include "saddle/common/system/processors.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <future>
#include <string>
#include <utility>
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

double GroupMemory(const Path& group) {
  double bytes = 0;
  const bool read = std::ifstream(group / "memory.max") >> bytes ||
                    std::ifstream(group / "memory.limit_in_bytes") >> bytes;
  return read ? bytes : HUGE_VAL;
}

// The least `limit` of this process's control group and of all those above it. A container mounts
// its own group at the top, and the folders of its path are then absent.
double LeastOverGroups(const Path& root, const std::string& controller,
                       double (*limit)(const Path&)) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() < 3) continue;
    const std::string& controllers = fields[1];
    if (!controllers.empty() && !absl::StrContains("," + controllers + ",", "," + controller + ","))
      continue;
    Path group = root / "sys/fs/cgroup" / (controllers.empty() ? "" : controller);
    for (const Path& part : Path(fields[2])) {
      least = std::min(least, limit(group /= part.relative_path()));
    }
  }
  return least;
}

constexpr std::chrono::microseconds kLongestSpin{400};
constexpr std::chrono::microseconds kLongYield{1000};
constexpr std::chrono::milliseconds kTolerableLoss{10};
constexpr std::chrono::milliseconds kRest{200};
constexpr std::chrono::milliseconds kFruitlessTime{1};

// It is not bound to the new one.
void MoveToAnotherProcessor() {
  cpu_set_t allowed{};
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(sched_getcpu(), &others);
  if (sched_setaffinity(0, sizeof others, &others) == 0)
    sched_setaffinity(0, sizeof allowed, &allowed);
}

}  // namespace

double ProcessorQuota(const Path& root) { return LeastOverGroups(root, "cpu", GroupQuota); }

double MemoryLimit() {
  rlimit address_space{};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min(
      {static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
       static_cast<double>(address_space.rlim_cur), LeastOverGroups("/", "memory", GroupMemory)});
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

void InParallel(size_t count, absl::FunctionRef<void(size_t)> work, size_t most_threads,
                absl::FunctionRef<bool()> go_on) {
  static const size_t kProcessors = CountProcessors();
  std::atomic<size_t> next = 0;
  const auto take_turns = [&](absl::FunctionRef<bool()> keeps_going) {
    for (size_t i = next++; i < count; i = next++) {
      work(i);
      if (!keeps_going()) next = count;
    }
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min({count, most_threads, kProcessors}))
    helpers.push_back(std::async(std::launch::async, take_turns, [] { return true; }));
  take_turns(go_on);
  for (std::future<void>& helper : helpers) helper.get();
}

bool Spinner::Spin(absl::FunctionRef<bool()> ready) {
  if (waiting_) return false;
  Time now = start_ = std::chrono::steady_clock::now();
  int yields = 0;
  for (; yields < most_yields_ && brief_ && now >= resting_until_ && now - start_ < kLongestSpin;
       ++yields) {
    sched_yield();
    const Time before = std::exchange(now, std::chrono::steady_clock::now());
    if (now - before > kLongYield) {
      lost_ = std::max(lost_ - (now - std::exchange(counted_, now)) / 2, {}) + (now - before);
      if (lost_ > kTolerableLoss) resting_until_ = now + kRest;
    }
    if (ready()) return true;
  }
  waiting_ = true;
  is_fruitless_ = yields == most_yields_;
  return false;
}

void Spinner::Done() {
  if (!std::exchange(waiting_, false)) return;
  const Time now = std::chrono::steady_clock::now();
  brief_ = now - start_ < 2 * kLongestSpin;
  if (!brief_ || !is_fruitless_) return;
  fruitless_ += now - start_;
  if (fruitless_ < kFruitlessTime) return;
  if (now - std::exchange(fruitless_since_, now) < 2 * std::exchange(fruitless_, {}))
    MoveToAnotherProcessor();
}

}  // namespace saddle
