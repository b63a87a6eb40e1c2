// The engine for players that need an answer after every round or step.

#ifndef SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_
#define SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_

#include <memory>

#include "saddle/server/match/block_rewards.h"
#include "saddle/server/match/payoffs.h"

namespace saddle {

// Plays blocks of one round, or of one step, in all the replicas of a group at once. A single match
// is a group of one.
//
// A round has two halves, so that the players can compute while the referee scores.
class LockstepEngine {
 public:
  using Blocks = PerSeat<std::shared_ptr<const Block>>;

  LockstepEngine(Replicas& replicas, Position& position, std::unique_ptr<LockstepRewards> rewards);

  // Whether it can play these two, which start at the same round.
  bool Plays(const Block& row, const Block& column) const;

  // Finds the rewards. A replica ends if they cannot be found or break its game's bound, and one
  // that has ended is paid 0.
  PerSeat<Answer> Pay(Blocks blocks);
  // Whether a round has been paid, and not yet counted.
  bool is_unfinished() const { return round_.blocks.row != nullptr; }
  // Finds the gaps, unless the match has checkpoints. This is the only method that calls the
  // heartbeat, and it stops at once if that returns false.
  void Score();
  // Adds the round to the totals, and moves the position on.
  void Count();

 private:
  void WatchBounds();
  void TossCoins();
  Answer AnswerRound(Seat seat, const Vector& rewards);
  Answer AnswerStep(Seat seat);
  void AddNoise(Seat seat, Index replica, absl::Span<double> rewards);
  void CountActions(Seat seat);

  Replicas& replicas_;
  Position& position_;
  const Rules& rules_;
  bool watches_bounds_;
  std::unique_ptr<LockstepRewards> rewards_;
  LockstepRound round_;
  PerSeat<Vector> coins_;
  PerSeat<AnswerPool> answers_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_
