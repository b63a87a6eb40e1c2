#include "saddle/server/payoffs/matrix/scored_action_list.h"

#include <algorithm>
#include <utility>

namespace saddle {
namespace {

// Against a very large tree, the anchors' payoff vectors are computed each time instead.
constexpr Index kMaxKeptPayoffVectors = Index{1} << 25;

}  // namespace

ScoredActionList::ScoredActionList(std::shared_ptr<const ActionList> action_list, const Game& game,
                                   Seat seat, const Heartbeat& heartbeat, bool scored)
    : action_list_(std::move(action_list)),
      game_(&game),
      seat_(seat),
      best_response_values_(Vector::Zero(size())) {
  const Matrix& actions = action_list_->actions;
  const Index other = game.sides[Opponent(seat)].set->dimension();
  payoff_vectors_are_features_ =
      other < actions.rows() || (other == actions.rows() && seat == Seat::kColumn);
  if (game.sides[seat].cost) FindCosts(heartbeat);
  if (payoff_vectors_are_features_) payoff_vectors_.resize(other, actions.cols());
  for (Index i = 0; i < actions.cols() && heartbeat(); ++i) {
    Vector payoff_vector = game.rewards->PayoffVector(seat, actions.col(i));
    if (scored) best_response_values_[i] = Response(payoff_vector) + CostOf(i);
    if (payoff_vectors_are_features_) payoff_vectors_.col(i) = payoff_vector;
    if (i == 0) first_payoff_vector_ = std::move(payoff_vector);
  }
  if (!action_list_->anchors || !heartbeat()) return;
  KeepAnchorPayoffVectors(heartbeat);
  if (!scored) return;
  // Only a proven scale with its shift bounds the costs and the rest apart.
  if (game.HasCosts() && (game.bound_is_stated || game.raw)) {
    slack_ = HUGE_VAL;
    ScoreExactly(heartbeat);
    return;
  }
  // With λ the weight, a blend's payoff vector is (1 − λ) times the first action's, and then a part
  // that moves every reward by no more than this.
  const double weight = action_list_->blend_weight;
  const double move = weight * (game.bound_is_stated ? FindReach(heartbeat) : 1);
  auto blends = best_response_values_.tail(action_list_->anchors->size());
  blends.setConstant((1 - weight) * (best_response_values_[0] - CostOf(0)) + move);
  if (costs_.size() > 0) blends += costs_.tail(blends.size());
  slack_ = 2 * move;
}

// A blend's cost is not the blend of the costs.
void ScoredActionList::FindCosts(const Heartbeat& heartbeat) {
  costs_.setZero(size());
  Vector point(action_list_->actions.rows());
  for (Index i = 0; i < size() && heartbeat(); ++i) {
    action_list_->Write(i, 0, point);
    costs_[i] = game_->sides[seat_].CostOf(point);
  }
}

double ScoredActionList::FindReach(const Heartbeat& heartbeat) {
  Anchors& anchors = *action_list_->anchors;
  if (anchors.reach) return *anchors.reach;
  double reach = 0;
  for (Index i = 0; i < anchors.size() && heartbeat(); ++i) {
    const Vector payoff_vector = game_->rewards->PayoffVector(seat_, anchors.Point(i));
    reach = std::max({reach, Response(payoff_vector), Response(-payoff_vector)});
  }
  return anchors.reach.emplace(reach);
}

double ScoredActionList::Response(const VectorView& payoff_vector) const {
  return game_->sides[Opponent(seat_)].Best(payoff_vector);
}

void ScoredActionList::KeepAnchorPayoffVectors(const Heartbeat& heartbeat) {
  auto& [corners, points, payoff_vectors, reach, best_response_values, unit_vectors] =
      *action_list_->anchors;
  if (corners || payoff_vectors.size() > 0 ||
      first_payoff_vector_.size() * points.cols() > kMaxKeptPayoffVectors)
    return;
  payoff_vectors.resize(first_payoff_vector_.size(), points.cols());
  for (Index i = 0; i < points.cols() && heartbeat(); ++i) {
    payoff_vectors.col(i) = game_->rewards->PayoffVector(seat_, points.col(i));
  }
}

Vector ScoredActionList::PayoffVector(Index action) const {
  const auto& [actions, anchors, weight, copies, unit_vectors] = *action_list_;
  if (action == 0) return first_payoff_vector_;
  if (action < actions.cols()) return game_->rewards->PayoffVector(seat_, actions.col(action));
  // Payoff vectors are linear in the action.
  const Index i = action - actions.cols();
  if (anchors->payoff_vectors.size() > 0)
    return (1 - weight) * first_payoff_vector_ + weight * anchors->payoff_vectors.col(i);
  return (1 - weight) * first_payoff_vector_ +
         weight * game_->rewards->PayoffVector(seat_, anchors->Point(i));
}

void ScoredActionList::ScoreExactly(const Heartbeat& heartbeat) {
  if (std::exchange(slack_, 0) == 0) return;
  Anchors& anchors = *action_list_->anchors;
  const bool pure = action_list_->blend_weight == 1;
  if (pure && anchors.best_response_values.size() > 0) {
    best_response_values_.tail(anchors.size()) = anchors.best_response_values;
    return;
  }
  for (Index i = action_list_->actions.cols(); i < size() && heartbeat(); ++i) {
    best_response_values_[i] = Response(PayoffVector(i)) + CostOf(i);
  }
  if (pure) anchors.best_response_values = best_response_values_.tail(anchors.size());
}

void TightenScores(ScoredActionList& row, ScoredActionList& column, const Heartbeat& heartbeat) {
  while (row.slack() + column.slack() > kGapSlack * row.game().spread / row.game().scale) {
    const double slack = row.slack() + column.slack();
    const double least_gap =
        row.best_response_values().minCoeff() + column.best_response_values().minCoeff() - slack;
    if (slack <= kRelativeGapSlack * least_gap) return;
    (row.slack() > column.slack() ? row : column).ScoreExactly(heartbeat);
  }
}

}  // namespace saddle
