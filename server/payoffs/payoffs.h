// The interface that hides from a match whether its payoff is a matrix or a function.

#ifndef SADDLE_SERVER_PAYOFFS_PAYOFFS_H_
#define SADDLE_SERVER_PAYOFFS_PAYOFFS_H_

#include <memory>

#include "saddle/server/payoffs/lockstep_rewards.h"
#include "saddle/server/payoffs/overlap_rewards.h"
#include "saddle/server/scores/scorer.h"

namespace saddle {

// All that a match needs of its game's payoff, in three parts. The folders matrix/ and function/
// each implement them, and nothing else in a match knows which kind of payoff it has.
class Payoffs {
 public:
  virtual ~Payoffs() = default;

  // Does now whatever the first round would have to do first.
  virtual void Survey() {}

  // The arguments, and this object, must outlive what is made.
  virtual std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                               const Heartbeat& heartbeat) = 0;
  virtual std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& game, const Rules& rules,
                                                             const Heartbeat& heartbeat) = 0;
  virtual Scorer& scorer() = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_PAYOFFS_H_
