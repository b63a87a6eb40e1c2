// The entry points with which a C++ player program connects its learner to the referee.

#ifndef SADDLE_PLAYER_PLAY_H_
#define SADDLE_PLAYER_PLAY_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "saddle/player/learner.h"

namespace saddle {

// An INVALID_ARGUMENT declines the action set.
using LearnerFactory = std::function<absl::StatusOr<std::unique_ptr<Learner>>(const Setting&)>;

// Joins the referee that the environment names (docs/players.md), makes a learner for the seat's
// action set, and plays until the match ends. A broken connection is resumed.
absl::Status Play(const std::string& name, const LearnerFactory& make_learner);

// Play, as the body of main(): prints any error, and returns the exit status.
int PlayerMain(const std::string& name, const LearnerFactory& make_learner);

// For a learner that is constructed from its Setting.
template <typename LearnerType>
int PlayerMain(const std::string& name) {
  return PlayerMain(name, [](const Setting& setting) -> std::unique_ptr<Learner> {
    return std::make_unique<LearnerType>(setting);
  });
}

}  // namespace saddle

#endif  // SADDLE_PLAYER_PLAY_H_
