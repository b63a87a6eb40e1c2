// Decides which matches of a sweep are played together, and which shard plays them.

#ifndef SADDLE_SERVER_SWEEP_GROUPS_H_
#define SADDLE_SERVER_SWEEP_GROUPS_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "saddle/server/run/group_memory.h"
#include "saddle/server/sweep/sweep_plan.h"

namespace saddle {

// What a sweep knows of one of its games.
struct GameFacts {
  // Of its files alone, and with those of its payoff program.
  std::string file_digest = "unreadable";
  std::string digest = "unreadable";
  // The same for games whose matches can be replicas of one another; empty if it cannot be read.
  std::string likeness = {};
  GroupMemory memory = {};
  std::string matrix_file = {};
};
using AllGameFacts = std::map<const SweepPlan::GameEntry*, GameFacts>;

// Matches that one pair of processes plays at once, if both players take replicas. If they do not,
// its matches are played one by one.
struct Group {
  std::vector<size_t> matches;  // Indexes into the plan.
  double replica_bytes = 0;
  // Why it has only one match, if there are others like it.
  const char* why_alone = nullptr;
};

// All the groups of a plan. They depend on neither the machine nor the shard, nor on what has
// finished, because a vector learner's random numbers depend on its group. `most` is the size of a
// group, if the user has given one.
std::vector<Group> MakeGroups(const SweepPlan& plan, const AllGameFacts& games,
                              std::optional<size_t> most);

// One of several runs that share a sweep, and never speak to one another.
struct Shard {
  // "I/N"; nothing is the whole sweep.
  static absl::StatusOr<Shard> Read(const std::optional<std::string>& text);

  // Groups are dealt out by their number among MakeGroups, and single matches by theirs in the
  // plan.
  bool Has(size_t number) const { return number % count == index; }

  size_t index = 0;
  size_t count = 1;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_GROUPS_H_
