// Divides a sweep's matches among the jobs of a cluster.

#ifndef SADDLE_SERVER_SWEEP_SHARDS_H_
#define SADDLE_SERVER_SWEEP_SHARDS_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/server/sweep/groups.h"

namespace saddle {

// One of several runs that share a sweep, and never speak to one another.
struct Shard {
  // "I/N"; nothing is the whole sweep.
  static absl::StatusOr<Shard> Read(const std::optional<std::string>& text);

  // Its share of the plan, as lists of matches that may be grouped. Players that are not built in
  // keep the groups of a whole sweep, so that their results do not depend on the shards. One round
  // is played to find out whether they take replicas at all.
  absl::StatusOr<std::vector<Batch>> Share(const SweepPlan& plan, const Grouping& grouping,
                                           const Path& scratch) const;

  size_t index = 0;
  size_t count = 1;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SHARDS_H_
