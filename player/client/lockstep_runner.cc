#include "saddle/player/client/lockstep_runner.h"

#include <algorithm>

#include "saddle/common/base/status_macros.h"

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
  const uint64_t first =
      answer.has_tallies() ? answer.tallies().first_round() : answer.rewards().first_round();
  if (!sent_ || (whole && first != answered_rounds_)) return UnfitAnswer();
  answered_rounds_ = std::min(answered_rounds_ + block_rounds_, rounds_);
  proposed_ = sent_ = false;
  set_current_round(answered_rounds_);
  return whole ? Observe(request_.block(), answer.rewards()) : absl::OkStatus();
}

}  // namespace saddle
