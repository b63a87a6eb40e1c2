#include "saddle/server/payoffs/matrix/scored_actions.h"

#include <utility>

namespace saddle {

ScoredActions::ScoredActions(Seat seat, const Replicas& replicas)
    : seat_(seat), replicas_(replicas) {
  for (const Game* game : replicas.games) {
    has_costs_ = has_costs_ || game->sides[seat].cost;
    unit_payoff_vectors_.push_back(game->rewards->UnitPayoffVectors(seat));
    is_dense_ = is_dense_ && unit_payoff_vectors_.back() != nullptr;
  }
}

void ScoredActions::Take(const Block& block, const PlayedActions& actions) {
  actions_ = &actions;
  if (!actions.are_new()) return;
  has_payoff_vectors_ = false;
  if (action_list_ == block.action_list && best_response_values_.rows() == block.size()) return;
  action_list_ = block.action_list;
  best_response_values_.setConstant(block.size(), replicas_.size(), NAN);
  if (has_costs_) costs_.setConstant(block.size(), replicas_.size(), NAN);
}

void ScoredActions::FindPayoffVectors() {
  if (actions_->are_unit_vectors() || std::exchange(has_payoff_vectors_, true)) return;
  const std::vector<const Game*>& games = replicas_.games;
  payoff_vectors_.resize(games[0]->sides[Opponent(seat_)].set->dimension(), replicas_.size());
  for (const Replicas::Run& run : replicas_.runs) {
    games[run.first]->rewards->PayoffVectors(seat_, actions_->Points(run),
                                             payoff_vectors_.middleCols(run.first, run.count));
  }
}

double ScoredActions::FindCost(Index replica) {
  const Side& side = replicas_.games[replica]->sides[seat_];
  return Kept(costs_, replica) =
             actions_->are_unit_vectors()
                 ? side.CostOf(Vector::Unit(side.set->dimension(), actions_->Coordinate(replica)))
                 : side.CostOf(actions_->Point(replica));
}

double ScoredActions::FindBestResponseValue(Index replica) {
  FindPayoffVectors();
  return Kept(best_response_values_, replica) =
             replicas_.games[replica]->sides[Opponent(seat_)].Best(PayoffVector(replica)) +
             Cost(replica);
}

}  // namespace saddle
