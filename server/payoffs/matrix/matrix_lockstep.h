// Rewards from a payoff matrix, for one round or one step of many matches at once.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_LOCKSTEP_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_LOCKSTEP_H_

#include <vector>

#include "saddle/server/payoffs/lockstep_rewards.h"
#include "saddle/server/payoffs/matrix/probes.h"
#include "saddle/server/payoffs/matrix/scored_actions.h"

namespace saddle {

// The rewards and gaps of a round or a step, from a few matrix products for all replicas. A
// replica's numbers have the same bits in a group of any size.
class MatrixLockstep final : public LockstepRewards {
 public:
  MatrixLockstep(Replicas& replicas, const Heartbeat& heartbeat);

  bool TakesCoordinates() const override { return seats_.row.scored.is_dense(); }
  void Find(LockstepRound& round) override;
  void Score(const LockstepRound& round) override;
  void Count(const LockstepRound& round) override;

 private:
  struct SeatState {
    SeatState(Seat seat, const Replicas& replicas);

    ScoredActions scored;
    // For a step. The matrices have a column per replica.
    ProbeDirections directions;
    std::vector<ProbeCosts> costs;  // For each run.
    std::vector<ProbeScores> scores;
    Matrix slopes;
    Matrix remainders;
    Vector offsets;
    Vector spent;  // On all the probes, beyond the point's cost.
  };

  void FindRewards(LockstepRound& round);
  void PrepareProbes(const LockstepRound& round, Seat seat);
  void FindGains(LockstepRound& round, Seat seat);

  Replicas& replicas_;
  const Heartbeat& heartbeat_;
  PerSeat<SeatState> seats_;
  Vector gaps_;
  Vector worst_gaps_;  // With the probes of a step.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_LOCKSTEP_H_
