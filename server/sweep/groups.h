// Decides which matches of a sweep are played together, as replicas in one pair of processes.

#ifndef SADDLE_SERVER_SWEEP_GROUPS_H_
#define SADDLE_SERVER_SWEEP_GROUPS_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/server/sweep/sweep_index.h"

namespace saddle {

// Indexes into a plan: matches that one `saddle match` plays.
using Batch = std::vector<size_t>;

// Which of a plan's matches can be replicas of one another: those with the same players, options
// and sets, and the same payoff program if any. Whether the players take replicas is found out by
// trying.
class Grouping {
 public:
  // `most` is the size of a group, if the user has given one.
  Grouping(const SweepPlan& plan, const SweepIndex& sweep_index, std::optional<size_t> most)
      : plan_(plan), sweep_index_(sweep_index), most_(most) {}

  // `jobs` batches are played at a time.
  std::vector<Batch> MakeBatches(const std::vector<size_t>& matches, size_t jobs) const;
  absl::Status CheckFits(const Batch& batch) const;

  // Why a match that could have been a replica is played alone, given whether a player has declined
  // it.
  std::optional<std::string> WhyAlone(const SweepPlan::Job& job, bool declined) const;

 private:
  double ReplicaBytes(const SweepPlan::Job& first, const SweepPlan::GameEntry* last_game) const;

  const SweepPlan& plan_;
  const SweepIndex& sweep_index_;
  std::optional<size_t> most_;
};

// The arguments of `saddle` that play these matches, each into its folder.
std::vector<std::string> BatchArguments(
    const std::vector<std::pair<SweepPlan::Job, Path>>& matches);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_GROUPS_H_
