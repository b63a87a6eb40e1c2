// Estimates the memory that a group of replicas needs, so that one too large is refused in time.

#ifndef SADDLE_SERVER_RUN_GROUP_MEMORY_H_
#define SADDLE_SERVER_RUN_GROUP_MEMORY_H_

#include <algorithm>

#include "absl/status/status.h"
#include "saddle/server/game/game.h"

namespace saddle {

// About the bytes that each replica of a game adds to the largest process of its group.
class GroupMemory {
 public:
  GroupMemory() = default;
  explicit GroupMemory(const Game& game);

  // Replicas of one game share its matrix. A built-in learner may keep a few square ones of its
  // own.
  double PerReplica(bool shares_game, bool has_built_in) const {
    return std::max(own_ + (shares_game ? 0 : matrix_), has_built_in ? learner_ : 0);
  }

  // Whether every message of such a group stays within its limit.
  bool FitsMessages(size_t replicas, bool takes_steps) const;

 private:
  double dimension_ = 0;  // The larger of the two.
  double simplex_dimension_ = 0;
  double matrix_ = 0;
  double own_ = 0;
  double learner_ = 0;
};

// Refuses a group that would not fit.
absl::Status CheckMemory(size_t replicas, double replica_bytes);

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_GROUP_MEMORY_H_
