#include "saddle/server/match/account.h"

#include <cmath>

#include "absl/strings/str_cat.h"

namespace saddle {

Account::Account(Seat seat, uint64_t seed, double noise)
    : sign_(seat == Seat::kRow ? 1 : -1),
      noise_(noise),
      draws_(seed, absl::StrCat("referee/", SeatName(seat), "/draws")),
      noise_draws_(seed, absl::StrCat("referee/", SeatName(seat), "/noise")) {}

void Account::Open(const Block& block) {
  block_ = &block;
  mixture_.reset();
  if (block.is_mixture()) {
    sums_.assign(block.size(), {});
  } else {
    rewards_.Reserve(static_cast<int>(block.end_round - block.first_round));
  }
}

absl::Span<const uint32_t> Account::Choose(uint64_t round, size_t count) {
  if (!block_->is_mixture()) {
    return absl::MakeConstSpan(block_->choices).subspan(round - block_->first_round, count);
  }
  if (!mixture_) mixture_.emplace(block_->weights);
  drawn_.resize(count);
  mixture_->Fill(draws_, absl::MakeSpan(drawn_));
  return drawn_;
}

void Account::Credit(absl::Span<const uint32_t> choices, absl::Span<const double> rewards) {
  if (block_->is_mixture()) {
    for (size_t i = 0; i < rewards.size(); ++i) sums_[choices[i]].Add({1, rewards[i], 0});
    return;
  }
  double* paid = rewards_.AddNAlreadyReserved(static_cast<int>(rewards.size()));
  // Adding zero turns −0 into +0, whose sign would otherwise show how the reward was computed.
  const double sign = sign_;
  for (size_t i = 0; i < rewards.size(); ++i) paid[i] = sign * rewards[i] + 0.0;
}

void Account::Credit(absl::Span<const RewardSum> by_action) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i].Add(by_action[i]);
}

v1::PlayResponse Account::Close() {
  v1::PlayResponse answer;
  if (!block_->is_mixture()) {
    if (noise_ > 0) {
      for (double& reward : rewards_) reward += noise_ * noise_draws_.Normal();
    }
    answer.mutable_rewards()->set_first_round(block_->first_round);
    answer.mutable_rewards()->mutable_rewards()->Swap(&rewards_);
    return answer;
  }
  v1::Tallies& tallies = *answer.mutable_tallies();
  tallies.set_first_round(block_->first_round);
  for (const RewardSum& sum : sums_) {
    const auto count = static_cast<double>(sum.count);
    // The noise of `count` rounds adds up to one Gaussian.
    const double noise = noise_ > 0 ? noise_ * std::sqrt(count) * noise_draws_.Normal() : 0;
    tallies.add_counts(sum.count);
    tallies.add_reward_sums(sign_ * (count * sum.reference + sum.deviation) + noise + 0.0);
  }
  return answer;
}

}  // namespace saddle
