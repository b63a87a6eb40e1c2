// The interface through which LockstepEngine gets rewards from either kind of payoff.

#ifndef SADDLE_SERVER_PAYOFFS_LOCKSTEP_REWARDS_H_
#define SADDLE_SERVER_PAYOFFS_LOCKSTEP_REWARDS_H_

#include <memory>

#include "saddle/server/payoffs/played_actions.h"

namespace saddle {

// One round, or one step, of all the replicas of a group. Each vector has an entry per replica, and
// each matrix a column. Only those of live replicas mean anything.
struct LockstepRound {
  bool is_step() const { return blocks.row->is_wait; }

  PerSeat<std::shared_ptr<const Block>> blocks;
  PerSeat<PlayedActions> actions;
  // Each seat's own reward for the pair played, or for the two points of a step.
  PerSeat<Vector> rewards = {};
  // For a step: what each probe earns its player beyond that. A seat that only waits has no rows.
  PerSeat<Matrix> gains = {};
  bool is_zero_sum = true;
};

// The payoff, as LockstepEngine needs it. Each round gets these three calls in turn. A replica
// whose rewards or scores cannot be found is ended, and is taken off the list of live ones.
class LockstepRewards {
 public:
  virtual ~LockstepRewards() = default;

  // Whether it needs only the coordinate of an action that is a unit vector.
  virtual bool TakesCoordinates() const = 0;

  // Sets the rewards, and the gains, which have their sizes already.
  virtual void Find(LockstepRound& round) = 0;
  // Finds the gaps. It is not called in a match with checkpoints.
  virtual void Score(const LockstepRound& round) = 0;
  // Adds to each replica's totals those gaps, the players' costs, and the effect of any probes.
  virtual void Count(const LockstepRound& round) = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_LOCKSTEP_REWARDS_H_
