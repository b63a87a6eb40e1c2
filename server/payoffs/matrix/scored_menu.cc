#include "saddle/server/payoffs/matrix/scored_menu.h"

#include <algorithm>
#include <utility>

namespace saddle {
namespace {

// Against a very large tree, the anchors' offers are computed each time instead.
constexpr Index kMaxKeptOffers = Index{1} << 25;

}  // namespace

ScoredMenu::ScoredMenu(std::shared_ptr<const Menu> menu, const Game& game, Seat seat,
                       const Pulse& pulse, bool scored)
    : menu_(std::move(menu)), game_(&game), seat_(seat), concessions_(Vector::Zero(size())) {
  const Matrix& actions = menu_->actions;
  const Index other = game.sides[Opponent(seat)].set->dimension();
  offers_are_features_ =
      other < actions.rows() || (other == actions.rows() && seat == Seat::kColumn);
  if (game.sides[seat].cost) FindCosts(pulse);
  if (offers_are_features_) offers_.resize(other, actions.cols());
  for (Index i = 0; i < actions.cols() && pulse(); ++i) {
    Vector offer = game.rewards->Offer(seat, actions.col(i));
    if (scored) concessions_[i] = Response(offer) + CostOf(i);
    if (offers_are_features_) offers_.col(i) = offer;
    if (i == 0) first_offer_ = std::move(offer);
  }
  if (!menu_->anchors || !pulse()) return;
  KeepAnchorOffers(pulse);
  if (!scored) return;
  // Only a proven scale with its shift bounds the costs and the rest apart.
  if (game.HasCosts() && (game.bound_is_stated || game.raw)) {
    slack_ = HUGE_VAL;
    ScoreExactly(pulse);
    return;
  }
  // With λ the weight, a blend's offer is (1 − λ) times the first action's, and then a part that
  // moves every reward by no more than this.
  const double weight = menu_->blend_weight;
  const double move = weight * (game.bound_is_stated ? FindReach(pulse) : 1);
  auto blends = concessions_.tail(menu_->anchors->size());
  blends.setConstant((1 - weight) * (concessions_[0] - CostOf(0)) + move);
  if (costs_.size() > 0) blends += costs_.tail(blends.size());
  slack_ = 2 * move;
}

// A blend's cost is not the blend of the costs.
void ScoredMenu::FindCosts(const Pulse& pulse) {
  const auto& [actions, anchors, weight, copies, unit_vectors] = *menu_;
  const Side& side = game_->sides[seat_];
  costs_.setZero(size());
  for (Index i = 0; i < size() && pulse(); ++i) {
    costs_[i] = i < actions.cols() ? side.CostOf(actions.col(i))
                                   : side.CostOf((1 - weight) * actions.col(0) +
                                                 weight * anchors->Point(i - actions.cols()));
  }
}

double ScoredMenu::FindReach(const Pulse& pulse) {
  Anchors& anchors = *menu_->anchors;
  if (anchors.reach) return *anchors.reach;
  double reach = 0;
  for (Index i = 0; i < anchors.size() && pulse(); ++i) {
    const Vector offer = game_->rewards->Offer(seat_, anchors.Point(i));
    reach = std::max({reach, Response(offer), Response(-offer)});
  }
  return anchors.reach.emplace(reach);
}

double ScoredMenu::Response(const VectorView& offer) const {
  return game_->sides[Opponent(seat_)].Best(offer);
}

void ScoredMenu::KeepAnchorOffers(const Pulse& pulse) {
  auto& [corners, points, offers, reach, concessions, unit_vectors, fit] = *menu_->anchors;
  if (corners || offers.size() > 0 || first_offer_.size() * points.cols() > kMaxKeptOffers) return;
  offers.resize(first_offer_.size(), points.cols());
  for (Index i = 0; i < points.cols() && pulse(); ++i) {
    offers.col(i) = game_->rewards->Offer(seat_, points.col(i));
  }
}

Vector ScoredMenu::Offer(Index action) const {
  const auto& [actions, anchors, weight, copies, unit_vectors] = *menu_;
  if (action == 0) return first_offer_;
  if (action < actions.cols()) return game_->rewards->Offer(seat_, actions.col(action));
  // Offers are linear in the action.
  const Index i = action - actions.cols();
  if (anchors->offers.size() > 0)
    return (1 - weight) * first_offer_ + weight * anchors->offers.col(i);
  return (1 - weight) * first_offer_ + weight * game_->rewards->Offer(seat_, anchors->Point(i));
}

void ScoredMenu::ScoreExactly(const Pulse& pulse) {
  if (std::exchange(slack_, 0) == 0) return;
  Anchors& anchors = *menu_->anchors;
  const bool pure = menu_->blend_weight == 1;
  if (pure && anchors.concessions.size() > 0) {
    concessions_.tail(anchors.size()) = anchors.concessions;
    return;
  }
  for (Index i = menu_->actions.cols(); i < size() && pulse(); ++i) {
    concessions_[i] = Response(Offer(i)) + CostOf(i);
  }
  if (pure) anchors.concessions = concessions_.tail(anchors.size());
}

void TightenScores(ScoredMenu& row, ScoredMenu& column, const Pulse& pulse) {
  while (row.slack() + column.slack() > kGapSlack * row.game().spread / row.game().scale) {
    const double slack = row.slack() + column.slack();
    const double least_gap = row.concessions().minCoeff() + column.concessions().minCoeff() - slack;
    if (slack <= kRelativeGapSlack * least_gap) return;
    (row.slack() > column.slack() ? row : column).ScoreExactly(pulse);
  }
}

}  // namespace saddle
