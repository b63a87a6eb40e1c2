#include "saddle/server/match/block_rewards.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/base/protocol.h"
#include "saddle/common/sampling/distribution.h"

namespace saddle {
namespace {

uint64_t MessageStart(const Block& block) {
  return block.first_round -
         (block.part == Block::Part::kNoStep ? 0 : block.first_round % kStepRounds);
}

}  // namespace

BlockRewards::BlockRewards(Seat seat, RandomStreams& streams, double factor, double noise)
    : factor_(seat == Seat::kRow ? factor : -factor),
      noise_(noise),
      draws_(streams.draws[seat]),
      noise_draws_(streams.noise[seat]) {}

void BlockRewards::Open(const Block& block) {
  // From this many rounds on, a table of the weights pays for itself.
  constexpr uint64_t kLongDraws = 2048;
  block_ = &block;
  mixture_.reset();
  answer_ = answers_.Take();
  drawn_ahead_ = !block.is_mixture && block.is_drawn() &&
                 block.size() <= ByteCategorical::kMaxWeights &&
                 (block.rounds() == 1 || block.rounds() >= kLongDraws);
  if (block.is_mixture) {
    sums_.assign(block.is_wait ? 0 : block.size(), {});
    return;
  }
  v1::Rewards& rewards = *answer_->mutable_rewards();
  rewards.set_first_round(MessageStart(block));
  rewards.clear_rewards();
  rewards.mutable_rewards()->Reserve(static_cast<int>(block.rounds()));
  std::string& choices = *rewards.mutable_choices();
  choices.resize(drawn_ahead_ ? block.rounds() : 0);
  const absl::Span<uint8_t> bytes(reinterpret_cast<uint8_t*>(choices.data()), choices.size());
  if (bytes.size() == 1) bytes[0] = DrawOne(absl::MakeConstSpan(block.weights), draws_);
  if (bytes.size() <= 1) return;
  if (!quick_ || quick_->weights().size() != block.size() || quick_->weights() != block.weights)
    quick_.emplace(block.weights);
  quick_->Fill(draws_, bytes);
}

Choices BlockRewards::Choose(uint64_t round, size_t count) {
  const size_t start = round - block_->first_round;
  if (!block_->is_drawn()) return absl::MakeConstSpan(&block_->choices[start], count);
  if (block_->is_wait) {
    drawn_.assign(count, 0);
    return absl::MakeConstSpan(drawn_);
  }
  if (drawn_ahead_) {
    return absl::MakeConstSpan(
        reinterpret_cast<const uint8_t*>(&answer_->rewards().choices()[start]), count);
  }
  drawn_.resize(count);
  if (block_->rounds() == 1) {
    drawn_[0] = DrawOne(absl::MakeConstSpan(block_->weights), draws_);
  } else {
    if (!mixture_) mixture_.emplace(block_->weights);
    mixture_->Fill(draws_, absl::MakeSpan(drawn_));
  }
  return absl::MakeConstSpan(drawn_);
}

void BlockRewards::Credit(absl::Span<const double> rewards) {
  if (block_->is_wait) return;
  if (block_->is_mixture) {
    for (size_t i = 0; i < rewards.size(); ++i) sums_[drawn_[i]].Add({1, rewards[i], 0});
    return;
  }
  v1::Rewards& answer = *answer_->mutable_rewards();
  if (block_->is_drawn() && !drawn_ahead_)
    PackChoices(drawn_, block_->size(), *answer.mutable_choices());
  const auto count = static_cast<int>(rewards.size());
  // Adding zero turns −0 into +0, whose sign would otherwise show how the reward was computed.
  Eigen::Map<Eigen::ArrayXd>(answer.mutable_rewards()->AddNAlreadyReserved(count), count) =
      factor_ * Eigen::Map<const Eigen::ArrayXd>(rewards.data(), count) + 0.0;
}

void BlockRewards::Credit(absl::Span<const RewardSum> by_action) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i].Add(by_action[i]);
}

Answer BlockRewards::Close() {
  v1::PlayResponse& answer = *answer_;
  if (!block_->is_mixture) {
    auto& rewards = *answer.mutable_rewards()->mutable_rewards();
    if (noise_ > 0)
      AddNormals(noise_, noise_draws_, absl::MakeSpan(rewards.mutable_data(), rewards.size()));
    return std::move(answer_);
  }
  v1::Tallies& tallies = *answer.mutable_tallies();
  tallies.Clear();
  tallies.set_first_round(MessageStart(*block_));
  for (const RewardSum& sum : sums_) {
    const auto count = static_cast<double>(sum.count);
    // The noise of `count` rounds adds up to one Gaussian.
    const double noise = noise_ > 0 ? noise_ * std::sqrt(count) * noise_draws_.Normal() : 0;
    tallies.add_counts(sum.count);
    tallies.add_reward_sums(factor_ * sum.Total() + noise + 0.0);
  }
  return std::move(answer_);
}

}  // namespace saddle
