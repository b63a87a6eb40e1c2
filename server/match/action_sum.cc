#include "saddle/server/match/action_sum.h"

#include <utility>

namespace saddle {

void ActionSum::Open(const Block& block) {
  TakeCounts();
  block_ = &block;
  counts_.resize(block.size());
  if (!block.anchors || block.anchors == anchors_) return;
  TakeAnchors();
  anchors_ = block.anchors;
  anchor_weights_.setZero(anchors_->points.cols());
}

const Vector& ActionSum::Total() {
  TakeCounts();
  TakeAnchors();
  total_ += recent_;
  recent_.setZero();
  return total_;
}

void ActionSum::TakeCounts() {
  if (block_ == nullptr) return;
  const Index listed = block_->actions.cols();
  double base = 0;
  for (Index i = 0; i < block_->size(); ++i) {
    if (counts_[i] == 0) continue;
    const auto count = static_cast<double>(std::exchange(counts_[i], 0));
    if (i < listed) {
      recent_ += count * block_->actions.col(i);
    } else {
      base += (1 - block_->blend_weight) * count;
      anchor_weights_[i - listed] += block_->blend_weight * count;
    }
  }
  if (base > 0) recent_ += base * block_->actions.col(0);
}

void ActionSum::TakeAnchors() {
  if (!anchors_) return;
  recent_ += anchors_->points * anchor_weights_;
  anchor_weights_.setZero();
}

}  // namespace saddle
