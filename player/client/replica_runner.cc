#include "saddle/player/client/replica_runner.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/choices.h"

namespace saddle {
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
