#include "saddle/server/match/account.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "saddle/common/wire/choices.h"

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
    const auto rounds = static_cast<int>(block.end_round - block.first_round);
    v1::Rewards& rewards = *answer_.mutable_rewards();
    rewards.set_first_round(block.first_round);
    rewards.mutable_rewards()->Reserve(rounds);
    if (block.is_drawn()) rewards.mutable_choices()->reserve(rounds * ChoiceBytes(block.size()));
  }
}

absl::Span<const uint32_t> Account::Choose(uint64_t round, size_t count) {
  if (!block_->is_drawn()) {
    return absl::MakeConstSpan(block_->choices).subspan(round - block_->first_round, count);
  }
  drawn_.resize(count);
  if (block_->size() == 1) {
    std::ranges::fill(drawn_, 0);
  } else if (block_->end_round == block_->first_round + 1) {
    drawn_[0] = DrawOne(block_->weights, draws_);
  } else {
    if (!mixture_) mixture_.emplace(block_->weights);
    mixture_->Fill(draws_, absl::MakeSpan(drawn_));
  }
  return drawn_;
}

void Account::Credit(absl::Span<const uint32_t> choices, absl::Span<const double> rewards) {
  if (block_->is_mixture()) {
    for (size_t i = 0; i < rewards.size(); ++i) sums_[choices[i]].Add({1, rewards[i], 0});
    return;
  }
  v1::Rewards& answer = *answer_.mutable_rewards();
  if (block_->is_drawn()) PackChoices(choices, block_->size(), *answer.mutable_choices());
  answer.mutable_rewards()->Add(rewards.begin(), rewards.end());
  double* paid = answer.mutable_rewards()->mutable_data() + answer.rewards_size() - rewards.size();
  // Adding zero turns −0 into +0, whose sign would otherwise show how the reward was computed.
  const double sign = sign_;
  for (size_t i = 0; i < rewards.size(); ++i) paid[i] = sign * paid[i] + 0.0;
}

void Account::Credit(absl::Span<const RewardSum> by_action) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i].Add(by_action[i]);
}

v1::PlayResponse Account::Close() {
  v1::PlayResponse answer = std::exchange(answer_, {});
  if (!block_->is_mixture()) {
    if (noise_ > 0) {
      for (double& reward : *answer.mutable_rewards()->mutable_rewards())
        reward += noise_ * noise_draws_.Normal();
    }
    return answer;
  }
  v1::Tallies& tallies = *answer.mutable_tallies();
  tallies.set_first_round(block_->first_round);
  for (const RewardSum& sum : sums_) {
    const auto count = static_cast<double>(sum.count);
    // The noise of `count` rounds adds up to one Gaussian.
    const double noise = noise_ > 0 ? noise_ * std::sqrt(count) * noise_draws_.Normal() : 0;
    tallies.add_counts(sum.count);
    tallies.add_reward_sums(sign_ * sum.Total() + noise + 0.0);
  }
  return answer;
}

}  // namespace saddle
