// Runs the matches of a sweep in child processes, several at a time.

#ifndef SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_
#define SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_

#include <optional>
#include <vector>

#include "saddle/server/sweep/sweep_index.h"

namespace saddle {

// What one `saddle match` plays. A group is always played whole, but only the matches that are not
// done are written.
struct Batch {
  Group group;
  std::vector<size_t> written;
};

// One match of a group whose players do not take replicas.
Batch DeclinedBatch(const SweepPlan& plan, size_t index);

// Whether the group's players take replicas, from one round of it that is not written. It is an
// error if they fail to answer.
absl::StatusOr<bool> TakesReplicas(const SweepPlan& plan, const Group& group);

// Plays the batches, `jobs` at a time. If a group's players turn out not to take replicas, its
// matches are played one by one. Returns the exit status of the first that did not finish, or 0.
absl::StatusOr<int> PlayBatches(const SweepPlan& plan, SweepIndex& sweep_index,
                                std::vector<Batch> batches, size_t jobs);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_
