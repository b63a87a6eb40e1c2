#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_

#include <cmath>
#include <memory>
#include <vector>

#include "saddle/server/payoffs/played_actions.h"

namespace saddle {

// One seat's PlayedActions as a matrix game sees them. Every matrix has a column per replica. What
// is found for a menu is kept for as long as the menu stays.
class ScoredActions {
 public:
  ScoredActions(Seat seat, const Replicas& replicas);

  // Whether every game's matrix is dense, so that a unit vector's offer is one of its columns.
  bool is_dense() const { return is_dense_; }

  // Starts on a round, and forgets what no longer holds. `actions` must outlive this.
  void Take(const Block& block, const PlayedActions& actions);

  // What each action offers the opponent. Unless they are unit vectors, FindOffers must come first.
  void FindOffers();
  const Matrix& offers() const { return offers_; }
  auto Offer(Index replica) const {
    return actions_->are_unit_vectors() ? unit_offers_[replica]->col(actions_->Coordinate(replica))
                                        : offers_.col(replica);
  }

  bool has_costs() const { return has_costs_; }
  double Cost(Index replica) {
    if (!has_costs_) return 0;
    const double known = Kept(costs_, replica);
    return std::isnan(known) ? FindCost(replica) : known;
  }
  void SetCost(Index replica, double cost) { Kept(costs_, replica) = cost; }

  // It takes an oracle call, the first time that a replica plays the action.
  double Concession(Index replica) {
    const double known = Kept(concessions_, replica);
    return std::isnan(known) ? FindConcession(replica) : known;
  }

 private:
  double& Kept(Matrix& values, Index replica) const {
    return values(actions_->choices()[replica], replica);
  }
  double FindCost(Index replica);
  double FindConcession(Index replica);

  Seat seat_;
  const Replicas& replicas_;
  bool has_costs_ = false;
  bool is_dense_ = true;
  std::vector<const Matrix*> unit_offers_;

  const PlayedActions* actions_ = nullptr;
  std::shared_ptr<const Menu> menu_;
  Matrix offers_;
  bool has_offers_ = false;
  // By the menu's action; NaN until it is needed.
  Matrix costs_;
  Matrix concessions_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_
