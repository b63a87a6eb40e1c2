// A matrix game's rewards for every pair of actions of two blocks, and the scores of those actions.

#ifndef SADDLE_SERVER_MATCH_REWARD_TABLE_H_
#define SADDLE_SERVER_MATCH_REWARD_TABLE_H_

#include <cstdint>
#include <memory>
#include <optional>

#include "saddle/server/game/game.h"
#include "saddle/server/match/block.h"

namespace saddle {

// A block's actions as the game sees them, in reward units.
//
// An action's best-response value is the reward that the opponent's best response to it would get.
// The duality gap of a pair is the sum of the two best-response values.
//
// An action's features are such that x·Ay is the dot product of the two
// players'. They live in the smaller of the two dimensions, so they take no more room than the
// message did.
class ScoredActionList {
 public:
  // One product with the matrix and one oracle call per listed action. Blends get only a bound.
  // Unless it is `scored`, there is no oracle call, and every best-response value is 0.
  ScoredActionList(std::shared_ptr<const ActionList> action_list, const Game& game, Seat seat,
                   const Heartbeat& heartbeat, bool scored = true);

  const Game& game() const { return *game_; }
  const ActionList& action_list() const { return *action_list_; }
  Index size() const { return action_list_->size(); }
  bool IsCorner(Index action) const {
    return action >= action_list_->actions.cols() && action_list_->has_corners();
  }

  // None is below the true one, nor above it by more than slack().
  const Vector& best_response_values() const { return best_response_values_; }
  double slack() const { return slack_; }
  // Takes the slack away, by one oracle call per blend.
  void ScoreExactly(const Heartbeat& heartbeat);

  // What each action costs its own player; empty if the seat has no cost.
  const Vector& costs() const { return costs_; }
  double CostOf(Index action) const { return costs_.size() > 0 ? costs_[action] : 0; }

  // The payoff vector of an action or a blend.
  Vector PayoffVector(Index action) const;

  // The features of the listed actions, and of anchors that are not corners.
  const Matrix& features() const {
    return payoff_vectors_are_features_ ? payoff_vectors_ : action_list_->actions;
  }
  const Matrix& anchor_features() const {
    return payoff_vectors_are_features_ ? action_list_->anchors->payoff_vectors
                                        : action_list_->anchors->points;
  }
  // −1 where the features above are the row player's payoff vectors, which pay the column player.
  double feature_sign() const {
    return payoff_vectors_are_features_ && seat_ == Seat::kRow ? -1 : 1;
  }

 private:
  double Response(const VectorView& payoff_vector) const;
  void FindCosts(const Heartbeat& heartbeat);
  void KeepAnchorPayoffVectors(const Heartbeat& heartbeat);

  std::shared_ptr<const ActionList> action_list_;
  const Game* game_;
  Seat seat_;
  bool payoff_vectors_are_features_;
  Matrix payoff_vectors_;
  Vector first_payoff_vector_;
  Vector costs_;
  Vector best_response_values_;
  double slack_ = 0;
};

// A reported gap exceeds the true one by no more than the larger of these: as shares of the
// game's spread, and of the true gap.
inline constexpr double kGapSlack = 2.5e-7;
inline constexpr double kRelativeGapSlack = 1e-3;

// Scores exactly as much as it takes for that to hold of every pair of these action lists' actions.
void TightenScores(ScoredActionList& row, ScoredActionList& column, const Heartbeat& heartbeat);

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

#endif  // SADDLE_SERVER_MATCH_REWARD_TABLE_H_
