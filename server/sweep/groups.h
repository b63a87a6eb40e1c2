#ifndef SADDLE_SERVER_SWEEP_GROUPS_H_
#define SADDLE_SERVER_SWEEP_GROUPS_H_

#include <optional>
#include <vector>

#include "saddle/server/sweep/ledger.h"

namespace saddle {

// Indexes into a plan: matches that one `saddle match` plays.
using Batch = std::vector<size_t>;

// Groups the matches that could be replicas: those with the same players, options and sets. Whether
// the players can is found out by trying.
//
// `most` is the size of a group, if the user has given one. `jobs` batches are played at a time.
std::vector<Batch> MakeBatches(const SweepPlan& plan, const Ledger& ledger,
                               const std::vector<size_t>& matches, std::optional<size_t> most,
                               size_t jobs);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_GROUPS_H_
