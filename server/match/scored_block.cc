#include "saddle/server/match/scored_block.h"

#include <utility>

namespace saddle {
namespace {

// Against a very large tree, the anchors' offers are computed each time instead.
constexpr Index kMaxKeptOffers = Index{1} << 25;

}  // namespace

ScoredBlock::ScoredBlock(Block block, const Game& game, Seat seat, const Pulse& pulse)
    : Block(std::move(block)), game_(&game), seat_(seat), concessions_(size()) {
  const Index other = game.sides[Opponent(seat)].set->dimension();
  offers_are_features_ =
      other < actions.rows() || (other == actions.rows() && seat == Seat::kColumn);
  if (offers_are_features_) offers_.resize(other, actions.cols());
  for (Index i = 0; i < actions.cols() && pulse(); ++i) {
    const Vector offer = game.rewards->Offer(seat, actions.col(i));
    concessions_[i] = Concession(offer);
    if (offers_are_features_) offers_.col(i) = offer;
    if (i == 0 && anchors) ScoreBlends(offer, pulse);
  }
}

double ScoredBlock::Concession(const VectorView& offer) const {
  return game_->sides[Opponent(seat_)].set->Support(offer);
}

// Offers are linear in the action, so a blend needs no product with the matrix.
void ScoredBlock::ScoreBlends(const Vector& base_offer, const Pulse& pulse) {
  const Index count = anchors->points.cols();
  if (blend_weight == 1 && anchors->concessions.size() > 0) {
    concessions_.tail(count) = anchors->concessions;
    return;
  }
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
    concessions_[actions.cols() + i] = Concession(offer);
  }
  if (blend_weight == 1) anchors->concessions = concessions_.tail(count);
}

bool ScoredBlock::DrawsPureActions() const {
  const auto is_pure = [](const auto& action) {
    return (action.array() == 0 || action.array() == 1).all();
  };
  Index pure = 0;
  for (Index i = 0; i < actions.cols(); ++i) {
    if (is_pure(actions.col(i))) {
      ++pure;
    } else if (!is_drawn() || weights[i] > 0) {
      return false;
    }
  }
  return anchors ? blend_weight == 1 && anchors->points.cols() > 1 && is_pure(anchors->points)
                 : pure > 1;
}

const ScoredBlock::Mean& ScoredBlock::mean() {
  if (mean_) return *mean_;
  Vector action = MeanAction();
  const double concession = Concession(game_->rewards->Offer(seat_, action));
  return mean_.emplace(Mean{std::move(action), concession});
}

Vector ScoredBlock::MeanAction() const {
  Vector shares = weights;
  if (!is_drawn()) {
    const auto played = absl::MakeConstSpan(choices).first(end_round - first_round);
    shares.setZero(size());
    for (const uint32_t choice : played) shares[choice] += 1;
    shares /= static_cast<double>(played.size());
  }
  Vector action = actions * shares.head(actions.cols());
  if (anchors) {
    const auto blends = shares.tail(anchors->points.cols());
    action += (1 - blend_weight) * blends.sum() * actions.col(0) +
              blend_weight * (anchors->points * blends);
  }
  return action;
}

}  // namespace saddle
