#include "saddle/server/scores/action_sum.h"

#include <utility>

namespace saddle {

void ActionSum::Open(std::shared_ptr<const Menu> menu, const Vector& costs) {
  TakeCounts();
  costs_ = costs;
  menu_ = std::move(menu);
  counts_.resize(menu_->size());
  if (!menu_->anchors || menu_->anchors == anchors_) return;
  TakeAnchors();
  anchors_ = menu_->anchors;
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
  if (menu_ == nullptr) return;
  const Index listed = menu_->actions.cols();
  double base = 0;
  for (Index i = 0; i < menu_->size(); ++i) {
    if (counts_[i] == 0) continue;
    const auto count = static_cast<double>(std::exchange(counts_[i], 0));
    if (costs_.size() > 0) spent_ += count * costs_[i];
    if (i < listed) {
      recent_ += count * menu_->actions.col(i);
    } else {
      base += (1 - menu_->blend_weight) * count;
      anchor_weights_[i - listed] += menu_->blend_weight * count;
    }
  }
  if (base > 0) recent_ += base * menu_->actions.col(0);
}

void ActionSum::TakeAnchors() {
  if (!anchors_) return;
  recent_ += anchors_->Combine(anchor_weights_);
  anchor_weights_.setZero();
}

}  // namespace saddle
