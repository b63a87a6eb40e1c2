#include "saddle/server/match/played_actions.h"

#include <algorithm>
#include <utility>

#include "saddle/common/sampling/distribution.h"

namespace saddle {

PlayedActions::PlayedActions(Seat seat, Replicas& replicas, bool takes_coordinates)
    : seat_(seat),
      replicas_(replicas),
      dimension_(replicas.games[0]->sides[seat].set->dimension()),
      takes_coordinates_(takes_coordinates),
      choices_(replicas.size()) {}

void PlayedActions::Choose(const Block& block) {
  if (!block.is_step()) {
    anchors_ = nullptr;
  } else if (anchors_ != block.action_list->anchors) {
    anchors_ = block.action_list->anchors;
    if (anchors_) anchor_sum_ = anchors_->Combine(Vector::Ones(probes()));
  }
  const Index count = replicas_.size();
  const Index size = block.size();
  const bool was_held = std::exchange(is_held_, size == 1);
  are_new_ = action_list_ != block.action_list || !was_held || !is_held_;
  if (!are_new_) return;
  if (action_list_ != block.action_list) action_list_ = block.action_list;
  are_unit_vectors_ = !is_held_ && takes_coordinates_ && !action_list_->unit_vectors.empty();

  if (is_held_) {
    if (!was_held) std::ranges::fill(choices_, 0);
  } else {
    const Index stride = block.weights.size() > size ? size : 0;
    for (Index i = 0; i < count; ++i) {
      choices_[i] = DrawOne(absl::MakeConstSpan(&block.weights[i * stride], size),
                            replicas_.streams[i].draws[seat_]);
    }
  }
  points_ = action_list_->actions.data();
  if (are_unit_vectors_ || (is_held_ && action_list_->copies == count)) return;
  written_points_.resize(dimension_, count);
  for (Index i = 0; i < count; ++i) action_list_->Write(choices_[i], i, written_points_.col(i));
  points_ = written_points_.data();
}

}  // namespace saddle
