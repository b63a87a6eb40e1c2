#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_

#include <memory>

#include "saddle/server/payoffs/matrix/reward_table.h"
#include "saddle/server/payoffs/overlap_rewards.h"

namespace saddle {

// Scores each new menu, and keeps the table of the two menus in play.
class MatrixOverlap final : public OverlapRewards {
 public:
  // Unless it is `scored`, every concession is 0.
  MatrixOverlap(const Game& game, bool scored, const Pulse& pulse)
      : game_(game), scored_(scored), pulse_(pulse), table_(pulse) {}

  void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) override;
  const Vector& concessions(Seat seat) const override { return menus_[seat]->concessions(); }
  const Vector& costs(Seat seat) const override { return menus_[seat]->costs(); }
  RewardTables Known() const override;
  RewardTables FindAll() override;
  void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) override;

 private:
  const Game& game_;
  bool scored_;
  const Pulse& pulse_;
  PerSeat<const Block*> blocks_;
  PerSeat<std::unique_ptr<ScoredMenu>> menus_;
  RewardTable table_;
  Matrix line_;  // The part of the table that is played against a seat that waits.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_OVERLAP_H_
