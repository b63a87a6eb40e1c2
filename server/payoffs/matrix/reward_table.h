// Caches the reward of each pair of actions from the two players' current blocks.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_REWARD_TABLE_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_REWARD_TABLE_H_

#include <cstdint>
#include <memory>
#include <optional>

#include "saddle/server/payoffs/matrix/scored_action_list.h"

namespace saddle {

// The row player's reward for each pair of actions from the two action lists in play.
class RewardTable {
 public:
  explicit RewardTable(const Heartbeat& heartbeat) : heartbeat_(heartbeat) {}

  // Starts on a new pair of action lists, which must outlive the next call.
  void Reset(const ScoredActionList& row, const ScoredActionList& column);
  // They are about to meet for `rounds` more, in which both seats may draw their actions. The whole
  // table is worked out only once that is cheaper than working out each round.
  void Expect(uint64_t rounds, bool both_draw);

  double Look(Index row, Index column) {
    if (filled_) return table_(row, column);
    return WorkOut(row, column) + (column_->CostOf(column) - row_->CostOf(row));
  }

  bool filled() const { return filled_; }
  // Has an entry for every pair if the overlap has at least as many rounds as there are pairs, and
  // both blocks are mixtures.
  const Matrix& whole() const { return table_; }
  // The entries of each seat's first few actions.
  Matrix TopLeft(Index rows, Index columns);

 private:
  // The row player's rewards for all of one seat's blends toward corners, against one action.
  struct Line {
    Index against = -1;
    Vector rewards;
  };

  // These leave out the costs.
  double WorkOut(Index row, Index column);
  double WorkOutCorner(Seat seat, Index action, Index against);
  void Fill();
  void FillByLines();

  const Heartbeat& heartbeat_;
  const ScoredActionList* row_ = nullptr;
  const ScoredActionList* column_ = nullptr;
  uint64_t rounds_ = 0;
  bool filled_ = false;
  Matrix table_;
  PerSeat<Vector> scratch_;
  PerSeat<Line> lines_;
  // Between the two first actions, which is what two waiting players play.
  std::optional<double> first_;
  // Kept while both seats keep their anchors, so that a table of blends costs n·m and not n·m·n.
  PerSeat<std::shared_ptr<const Anchors>> anchors_;
  Matrix between_anchors_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_REWARD_TABLE_H_
