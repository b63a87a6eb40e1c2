// Runs the matches of a sweep in child processes, several at a time.

#ifndef SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_
#define SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_

#include <vector>

#include "saddle/server/sweep/groups.h"

namespace saddle {

// Plays the batches, `jobs` at a time, each in a `saddle match` process. If its players turn out
// not to take replicas, their matches are played one by one. Returns the exit status of the first
// that did not finish, or 0.
absl::StatusOr<int> PlayBatches(const SweepPlan& plan, const SweepIndex& sweep_index,
                                const Grouping& grouping, const std::vector<Batch>& batches,
                                size_t jobs);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_BATCH_RUNNER_H_
