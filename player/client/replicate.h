// Plays many seeds of a C++ learner over one connection, with a learner object for each.

#ifndef SADDLE_PLAYER_CLIENT_REPLICATE_H_
#define SADDLE_PLAYER_CLIENT_REPLICATE_H_

#include <memory>

#include "saddle/player/client/runner.h"
#include "saddle/player/play.h"

namespace saddle {

// A learner for each of Welcome's seeds. Their plans are played one round at a time, however long
// they are. If each plan is one drawn round, a replica plays exactly as it would alone.
//
// Where a block is a step, they must hold one action throughout.
absl::StatusOr<std::unique_ptr<Runner>> Replicate(const v1::Welcome& welcome,
                                                  const LearnerFactory& make_learner);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_REPLICATE_H_
