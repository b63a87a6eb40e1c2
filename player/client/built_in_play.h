// Plays a built-in learner, which tells the referee more about itself than a user's learner does.

#ifndef SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
#define SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_

#include <string>

#include "saddle/player/play.h"

namespace saddle {

// What the referee is told of a built-in learner.
struct Traits {
  // Its set-up may take long but is sure to end, so its progress holds off the timeout.
  bool reports_set_up = false;
  bool takes_replicas = false;
  bool takes_replica_steps = false;
  bool assumes_unit_rewards = false;
};

absl::Status PlayBuiltIn(const std::string& name, const LearnerFactory& make_learner,
                         Traits traits);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
