// Plays a built-in learner, which tells the referee more about itself than a user's learner does.

#ifndef SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
#define SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_

#include <string>

#include "saddle/player/play.h"

namespace saddle {

// What the referee is told of a built-in learner.
struct Traits {
  // Its set-up may take long but is sure to end, so its progress holds off the timeout.
  bool is_built_in = false;
  bool takes_replicas = false;
  bool takes_replica_steps = false;
  bool assumes_unit_rewards = false;
};

// Is given the player's name, or Welcome.default_learner if that is empty.
using LearnerFinder = std::function<absl::StatusOr<LearnerFactory>(const std::string&)>;

absl::Status PlayBuiltIn(const std::string& name, const LearnerFinder& find_learner, Traits traits);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
