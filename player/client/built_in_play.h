// Plays a built-in learner, which tells the referee more about itself than a user's learner does.

#ifndef SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
#define SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_

#include <string>

#include "saddle/player/play.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// Is given the player's name, or Welcome.default_learner if that is empty.
using LearnerFinder = std::function<absl::StatusOr<LearnerFactory>(const std::string&)>;

// `join` has its name, and what else the referee is told of it.
absl::Status PlayBuiltIn(v1::Join join, const LearnerFinder& find_learner);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_BUILT_IN_PLAY_H_
