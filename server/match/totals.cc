#include "saddle/server/match/totals.h"

#include <utility>

namespace saddle {

void ActionSum::Open(std::shared_ptr<const ActionList> action_list, const Vector& costs) {
  TakeCounts();
  costs_ = costs;
  action_list_ = std::move(action_list);
  counts_.resize(action_list_->size());
  if (!action_list_->anchors || action_list_->anchors == anchors_) return;
  TakeAnchors();
  anchors_ = action_list_->anchors;
  anchor_weights_.setZero(anchors_->size());
}

const Vector& ActionSum::Total() {
  TakeCounts();
  TakeAnchors();
  total_ += recent_;
  recent_.setZero();
  return total_;
}

void ActionSum::TakeCounts() {
  if (action_list_ == nullptr) return;
  const Index listed = action_list_->actions.cols();
  double base = 0;
  for (Index i = 0; i < action_list_->size(); ++i) {
    if (counts_[i] == 0) continue;
    const auto count = static_cast<double>(std::exchange(counts_[i], 0));
    if (costs_.size() > 0) spent_ += count * costs_[i];
    if (i < listed) {
      recent_ += count * action_list_->actions.col(i);
    } else {
      base += (1 - action_list_->blend_weight) * count;
      anchor_weights_[i - listed] += action_list_->blend_weight * count;
    }
  }
  if (base > 0) recent_ += base * action_list_->actions.col(0);
}

void ActionSum::TakeAnchors() {
  if (!anchors_) return;
  recent_ += anchors_->Combine(anchor_weights_);
  anchor_weights_.setZero();
}

}  // namespace saddle
