// The command `saddle sweep`, which plays all the matches of a plan.

#ifndef SADDLE_SERVER_SWEEP_SWEEP_H_
#define SADDLE_SERVER_SWEEP_SWEEP_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace saddle {

struct SweepOptions {
  std::string plan;
  std::string out;
  // Matches at a time; by default one per processor.
  std::optional<std::string> jobs;
  // The most matches in a group.
  std::optional<std::string> replicas;
  // "I/N": only every Nth match or group, from the Ith on.
  std::optional<std::string> shard;
  // Play nothing, and only write the summary and the report.
  bool gather = false;
  // The plan's Python learners are the caller's own objects, which need not be confined.
  bool is_from_python = false;
};

// `saddle sweep`: each match, or group of replicas, is a `saddle match` process.
// Returns the exit status.
absl::StatusOr<int> RunSweep(const SweepOptions& options);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SWEEP_H_
