#include "saddle/player/client/runner.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/protocol.h"
#include "saddle/common/base/status.h"

namespace saddle {

absl::StatusOr<const v1::PlayRequest*> LockstepRunner::NextBlock() {
  if (sent_ || answered_rounds_ == rounds_) return nullptr;
  if (!proposed_) {
    set_current_round(answered_rounds_ + 1);
    request_.mutable_block()->set_first_round(answered_rounds_);
    RETURN_IF_ERROR(Propose(*request_.mutable_block()));
  }
  proposed_ = sent_ = true;
  return &request_;
}

absl::Status LockstepRunner::Answer(const v1::PlayResponse& answer) {
  const bool whole = rounds_ - answered_rounds_ >= block_rounds_;
  if (!sent_ || (whole && FirstRound(answer) != answered_rounds_)) return UnfitAnswer();
  answered_rounds_ = std::min(answered_rounds_ + block_rounds_, rounds_);
  proposed_ = sent_ = false;
  set_current_round(answered_rounds_);
  return whole ? Observe(request_.block(), answer.rewards()) : absl::OkStatus();
}

absl::Status ReplicaRunner::Propose(v1::Block& block) {
  block.mutable_draws()->set_rounds(1);
  return Draw(block);
}

absl::Status ReplicaRunner::Observe(const v1::Block& /*block*/, const v1::Rewards& answer) {
  const size_t count = choices_.size();
  if (std::cmp_not_equal(answer.rewards_size(), count) ||
      answer.choices().size() != count * ChoiceBytes(actions_)) {
    return UnfitAnswer();
  }
  UnpackChoices(answer.choices(), actions_, absl::MakeSpan(choices_));
  if (std::ranges::max(choices_) >= actions_) return UnfitAnswer();
  Take(answer.rewards(), choices_);
  return absl::OkStatus();
}

}  // namespace saddle
