#include "saddle/server/match/scored_menu.h"

#include <utility>

namespace saddle {
namespace {

// Against a very large tree, the anchors' offers are computed each time instead.
constexpr Index kMaxKeptOffers = Index{1} << 25;

}  // namespace

ScoredMenu::ScoredMenu(std::shared_ptr<const Menu> menu, const Game& game, Seat seat,
                       const Pulse& pulse)
    : menu_(std::move(menu)), game_(&game), seat_(seat), concessions_(size()) {
  const Matrix& actions = menu_->actions;
  const Index other = game.sides[Opponent(seat)].set->dimension();
  offers_are_features_ =
      other < actions.rows() || (other == actions.rows() && seat == Seat::kColumn);
  if (offers_are_features_) offers_.resize(other, actions.cols());
  for (Index i = 0; i < actions.cols() && pulse(); ++i) {
    const Vector offer = game.rewards->Offer(seat, actions.col(i));
    concessions_[i] = Concession(offer);
    if (offers_are_features_) offers_.col(i) = offer;
    if (i == 0 && menu_->anchors) ScoreBlends(offer, pulse);
  }
}

double ScoredMenu::Concession(const VectorView& offer) const {
  return game_->sides[Opponent(seat_)].set->Support(offer);
}

// Offers are linear in the action, so a blend needs no product with the matrix.
void ScoredMenu::ScoreBlends(const Vector& base_offer, const Pulse& pulse) {
  const std::shared_ptr<Anchors>& anchors = menu_->anchors;
  const double blend_weight = menu_->blend_weight;
  const Index count = anchors->points.cols();
  const auto anchor_offer = [&](Index i) {
    return game_->rewards->Offer(seat_, anchors->points.col(i));
  };
  const bool kept = base_offer.size() * count <= kMaxKeptOffers;
  if (kept && anchors->offers.size() == 0) {
    anchors->offers.resize(base_offer.size(), count);
    for (Index i = 0; i < count && pulse(); ++i) anchors->offers.col(i) = anchor_offer(i);
  }
  const Vector base = (1 - blend_weight) * base_offer;
  Vector offer(base.size());
  for (Index i = 0; i < count && pulse(); ++i) {
    if (kept) {
      offer = base + blend_weight * anchors->offers.col(i);
    } else {
      offer = base + blend_weight * anchor_offer(i);
    }
    concessions_[menu_->actions.cols() + i] = Concession(offer);
  }
}

}  // namespace saddle
