#include "saddle/server/match/played_actions.h"

#include <algorithm>
#include <utility>

#include "saddle/common/sampling/categorical.h"

namespace saddle {

PlayedActions::PlayedActions(Seat seat, Replicas& replicas)
    : seat_(seat),
      replicas_(replicas),
      dimension_(replicas.games[0]->sides[seat].set->dimension()),
      choices_(replicas.size()) {
  for (const Game* game : replicas.games) {
    has_costs_ = has_costs_ || game->sides[seat].cost;
    unit_offers_.push_back(game->rewards->UnitOffers(seat));
    is_dense_ = is_dense_ && unit_offers_.back() != nullptr;
  }
}

void PlayedActions::Choose(const Block& block) {
  const Index count = replicas_.size();
  const Index size = block.size();
  const bool was_held = std::exchange(is_held_, size == 1);
  if (menu_ == block.menu && was_held && is_held_) return;
  if (menu_ != block.menu || concessions_.rows() != size) {
    menu_ = block.menu;
    concessions_.setConstant(size, count, NAN);
    if (has_costs_) costs_.setConstant(size, count, NAN);
  }
  has_offers_ = false;
  are_unit_vectors_ = !is_held_ && is_dense_ && !menu_->unit_vectors.empty();
  if (is_held_) {
    if (!was_held) std::ranges::fill(choices_, 0);
  } else {
    const Index stride = block.weights.size() > size ? size : 0;
    for (Index i = 0; i < count; ++i) {
      choices_[i] = DrawOne(absl::MakeConstSpan(&block.weights[i * stride], size),
                            replicas_.streams[i].draws[seat_]);
    }
  }
  points_ = menu_->actions.data();
  if (are_unit_vectors_ || (is_held_ && menu_->copies == count)) return;
  written_points_.resize(dimension_, count);
  for (Index i = 0; i < count; ++i) menu_->Write(choices_[i], i, written_points_.col(i));
  points_ = written_points_.data();
}

void PlayedActions::FindOffers() {
  if (are_unit_vectors_ || std::exchange(has_offers_, true)) return;
  const std::vector<const Game*>& games = replicas_.games;
  offers_.resize(games[0]->sides[Opponent(seat_)].set->dimension(), replicas_.size());
  for (const Replicas::Run& run : replicas_.runs) {
    games[run.first]->rewards->Offers(seat_, Points(run), offers_.middleCols(run.first, run.count));
  }
}

double PlayedActions::FindCost(Index replica) {
  const Side& side = replicas_.games[replica]->sides[seat_];
  return costs_(choices_[replica], replica) =
             are_unit_vectors_ ? side.CostOf(Vector::Unit(dimension_, Coordinate(replica)))
                               : side.CostOf(Point(replica));
}

double PlayedActions::FindConcession(Index replica) {
  FindOffers();
  return concessions_(choices_[replica], replica) =
             replicas_.games[replica]->sides[Opponent(seat_)].Best(Offer(replica)) + Cost(replica);
}

}  // namespace saddle
