// Lets the learners for a simplex play a game tree that has a single decision.

#ifndef SADDLE_PLAYER_LEARNERS_ONE_DECISION_H_
#define SADDLE_PLAYER_LEARNERS_ONE_DECISION_H_

#include <memory>

#include "saddle/player/play.h"

namespace saddle {

// A tree of one decision is a simplex behind the empty sequence, whose coordinate is always 1.
// OpenSpiel's matrix games have such trees.
bool IsOneDecision(const Setting& setting);

// Plays such a tree with a learner that is made for the simplex.
absl::StatusOr<std::unique_ptr<Learner>> PlayAsSimplex(const Setting& setting,
                                                       const LearnerFactory& make_learner);

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_ONE_DECISION_H_
