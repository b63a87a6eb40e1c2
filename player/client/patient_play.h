#ifndef SADDLE_PLAYER_CLIENT_PATIENT_PLAY_H_
#define SADDLE_PLAYER_CLIENT_PATIENT_PLAY_H_

#include <string>

#include "saddle/player/play.h"

namespace saddle {

// Play, for a learner whose set-up may take long but is sure to end. Until it has, the referee is
// told of its progress, which holds off the timeout.
absl::Status PlayAfterLongSetUp(const std::string& name, const LearnerFactory& make_learner);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_PATIENT_PLAY_H_
