// The interface between the learner `turns` and its update rules.

#ifndef SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_
#define SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_

#include "saddle/common/linear_algebra.h"

namespace saddle {

// What a player finds out in one turn.
struct Measurement {
  // What each point that it probed toward would earn against the opponent's present action.
  Vector values;
  // About how far rounding may have moved them.
  double error = 0;
  // Whether they differ from those of the turn before by more than rounding could.
  bool changed = false;
  // The public clock has begun a new run since the last step.
  bool new_run = false;
};

// One player's half of a method in which the two take steps in alternation, the row player first.
class TurnMethod {
 public:
  virtual ~TurnMethod() = default;

  virtual const Vector& action() const = 0;
  virtual void Step(const Measurement& measurement) = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_
