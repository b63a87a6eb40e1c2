// Rewards from a payoff function, for one round or one step of many matches at once.

#ifndef SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_LOCKSTEP_H_
#define SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_LOCKSTEP_H_

#include <memory>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/payoffs/lockstep_rewards.h"

namespace saddle {

// The rewards of a round or a step, from one list of the pairs of all replicas.
class FunctionLockstep final : public LockstepRewards {
 public:
  FunctionLockstep(PayoffFunction& function, Replicas& replicas)
      : function_(function), replicas_(replicas) {}

  bool TakesCoordinates() const override { return false; }
  void Find(LockstepRound& round) override;
  void Score(const LockstepRound& /*round*/) override {}  // A function game has checkpoints.
  void Count(const LockstepRound& round) override;

 private:
  // The anchors of a seat's steps, written out.
  struct Targets {
    std::shared_ptr<const Anchors> anchors;
    Matrix points;
  };

  void WriteTargets(const LockstepRound& round);
  void TakeRewards(LockstepRound& round);

  PayoffFunction& function_;
  Replicas& replicas_;
  PerSeat<Targets> targets_;
  // For each live replica in turn: of its pair, the row player's probes, and the column player's.
  PerSeat<Vector> rewards_;
  // For each replica: what both seats' probes have earned this seat, beyond the pair's reward.
  PerSeat<Vector> probe_earnings_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_LOCKSTEP_H_
