#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_MENU_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_MENU_H_

#include <memory>

#include "saddle/server/blocks/block.h"
#include "saddle/server/game/game.h"

namespace saddle {

// A block's actions as the game sees them, in reward units.
//
// An action's concession is the reward that the opponent's best response to it would get. The
// duality gap of a pair is the sum of the two concessions.
//
// An action's features are such that x·Ay is the dot product of the two
// players'. They live in the smaller of the two dimensions, so they take no more room than the
// message did.
class ScoredMenu {
 public:
  // One product with the matrix and one oracle call per listed action. Blends get only a bound.
  // Unless it is `scored`, there is no oracle call, and every concession is 0.
  ScoredMenu(std::shared_ptr<const Menu> menu, const Game& game, Seat seat, const Pulse& pulse,
             bool scored = true);

  const Game& game() const { return *game_; }
  const Menu& menu() const { return *menu_; }
  Index size() const { return menu_->size(); }
  bool IsCorner(Index action) const {
    return action >= menu_->actions.cols() && menu_->has_corners();
  }

  // None is below the true one, nor above it by more than slack().
  const Vector& concessions() const { return concessions_; }
  double slack() const { return slack_; }
  // Takes the slack away, by one oracle call per blend.
  void ScoreExactly(const Pulse& pulse);

  // What each action costs its own player; empty if the seat has no cost.
  const Vector& costs() const { return costs_; }
  double CostOf(Index action) const { return costs_.size() > 0 ? costs_[action] : 0; }

  // What an action or a blend offers the opponent.
  Vector Offer(Index action) const;

  // Of the listed actions, and of anchors that are not corners.
  const Matrix& features() const { return offers_are_features_ ? offers_ : menu_->actions; }
  const Matrix& anchor_features() const {
    return offers_are_features_ ? menu_->anchors->offers : menu_->anchors->points;
  }
  // −1 where the features above are the row player's offers, which pay the column player.
  double feature_sign() const { return offers_are_features_ && seat_ == Seat::kRow ? -1 : 1; }

 private:
  double Response(const VectorView& offer) const;
  void FindCosts(const Pulse& pulse);
  double FindReach(const Pulse& pulse);
  void KeepAnchorOffers(const Pulse& pulse);

  std::shared_ptr<const Menu> menu_;
  const Game* game_;
  Seat seat_;
  bool offers_are_features_;
  Matrix offers_;
  Vector first_offer_;
  Vector costs_;
  Vector concessions_;
  double slack_ = 0;
};

// A reported gap exceeds the true one by no more than the larger of these: as shares of the
// game's spread, and of the true gap.
inline constexpr double kGapSlack = 2.5e-7;
inline constexpr double kRelativeGapSlack = 1e-3;

// Scores exactly as much as it takes for that to hold of every pair of these menus' actions.
void TightenScores(ScoredMenu& row, ScoredMenu& column, const Pulse& pulse);

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_MENU_H_
