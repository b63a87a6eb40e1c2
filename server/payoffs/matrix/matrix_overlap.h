// Rewards from a payoff matrix, for the rounds in which two long blocks overlap.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_

#include <memory>

#include "saddle/server/payoffs/matrix/reward_table.h"
#include "saddle/server/payoffs/overlap_rewards.h"

namespace saddle {

// Scores each new action list, and keeps the table of the two action lists in play.
class MatrixOverlap final : public OverlapRewards {
 public:
  // Unless it is `scored`, every best-response value is 0.
  MatrixOverlap(const Game& game, bool scored, const Heartbeat& heartbeat)
      : game_(game), scored_(scored), heartbeat_(heartbeat), table_(heartbeat) {}

  void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) override;
  const Vector& best_response_values(Seat seat) const override {
    return action_lists_[seat]->best_response_values();
  }
  const Vector& costs(Seat seat) const override { return action_lists_[seat]->costs(); }
  RewardTables Known() const override;
  RewardTables FindAll() override;
  void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) override;

 private:
  const Game& game_;
  bool scored_;
  const Heartbeat& heartbeat_;
  PerSeat<const Block*> blocks_;
  PerSeat<std::unique_ptr<ScoredActionList>> action_lists_;
  RewardTable table_;
  Matrix line_;  // The part of the table that is played against a seat that waits.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_
