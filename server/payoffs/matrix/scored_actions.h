// The payoff vector, cost and best-response value of the action that each replica plays in a round.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_

#include <cmath>
#include <memory>
#include <vector>

#include "saddle/server/payoffs/played_actions.h"

namespace saddle {

// One seat's PlayedActions as a matrix game sees them. Every matrix has a column per replica. What
// is found for an action list is kept for as long as the action list stays.
class ScoredActions {
 public:
  ScoredActions(Seat seat, const Replicas& replicas);

  // Whether every game's matrix is dense, so that a unit vector's payoff vector is one of its
  // columns.
  bool is_dense() const { return is_dense_; }

  // Starts on a round, and forgets what no longer holds. `actions` must outlive this.
  void Take(const Block& block, const PlayedActions& actions);

  // Each action's payoff vector. Unless they are unit vectors, FindPayoffVectors must come first.
  void FindPayoffVectors();
  const Matrix& payoff_vectors() const { return payoff_vectors_; }
  auto PayoffVector(Index replica) const {
    return actions_->are_unit_vectors()
               ? unit_payoff_vectors_[replica]->col(actions_->Coordinate(replica))
               : payoff_vectors_.col(replica);
  }

  bool has_costs() const { return has_costs_; }
  double Cost(Index replica) {
    if (!has_costs_) return 0;
    const double known = Kept(costs_, replica);
    return std::isnan(known) ? FindCost(replica) : known;
  }
  void SetCost(Index replica, double cost) { Kept(costs_, replica) = cost; }

  // It takes an oracle call, the first time that a replica plays the action.
  double BestResponseValue(Index replica) {
    const double known = Kept(best_response_values_, replica);
    return std::isnan(known) ? FindBestResponseValue(replica) : known;
  }

 private:
  double& Kept(Matrix& values, Index replica) const {
    return values(actions_->choices()[replica], replica);
  }
  double FindCost(Index replica);
  double FindBestResponseValue(Index replica);

  Seat seat_;
  const Replicas& replicas_;
  bool has_costs_ = false;
  bool is_dense_ = true;
  std::vector<const Matrix*> unit_payoff_vectors_;

  const PlayedActions* actions_ = nullptr;
  std::shared_ptr<const ActionList> action_list_;
  Matrix payoff_vectors_;
  bool has_payoff_vectors_ = false;
  // These have a row for each action of the list. An entry is NaN until it is needed.
  Matrix costs_;
  Matrix best_response_values_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_SCORED_ACTIONS_H_
