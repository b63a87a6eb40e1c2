#include "saddle/player/client/plan_runner.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "saddle/common/base/protocol.h"
#include "saddle/common/base/status.h"
#include "saddle/player/learner.h"

namespace saddle {
namespace {

// Each action's rewards are summed as differences from one of them. Learners divide differences of
// means by a tiny number, and a long plain sum would lose the digits that they need.
//
// Neighbouring rounds add to different banks, so that none waits for the one before it.
template <size_t kBanks, typename Choice>
void AddDifferences(absl::Span<const Choice> actions, absl::Span<const double> rewards,
                    Tally& tally) {
  using Pair = double __attribute__((vector_size(16)));  // A sum, and a count.
  std::vector<double> references(tally.counts.size());
  std::vector<Pair> sums(kBanks * references.size());
  // Each action's first reward. The search is short unless some action is rare.
  std::vector<bool> found(references.size());
  for (size_t round = 0, missing = found.size(); round < rewards.size() && missing > 0; ++round) {
    if (found[actions[round]]) continue;
    found[actions[round]] = true;
    references[actions[round]] = rewards[round];
    --missing;
  }
  const auto add = [choices = actions.data(), paid = rewards.data(), typical = references.data(),
                    banks = sums.data()](size_t round, size_t bank) {
    const size_t action = choices[round];
    banks[kBanks * action + bank] += Pair{paid[round] - typical[action], 1};
  };
  size_t round = 0;
  for (; round + kBanks <= rewards.size(); round += kBanks) {
#pragma GCC unroll 4
    for (size_t bank = 0; bank < kBanks; ++bank) add(round + bank, bank);
  }
  for (; round < rewards.size(); ++round) add(round, 0);
  for (Index i = 0; i < std::ssize(references); ++i) {
    Pair total = {0, 0};
    for (size_t bank = 0; bank < kBanks; ++bank) total += sums[kBanks * i + bank];
    tally.counts[i] += static_cast<uint64_t>(total[1]);
    tally.reward_sums[i] += total[1] * references[i] + total[0];
  }
}

// Adds rounds to a tally, each with its action and its reward. False, and nothing is added, unless
// there is one action of the tally's for each reward.
template <typename Choice>
bool AddRounds(absl::Span<const Choice> actions, absl::Span<const double> rewards, Tally& tally) {
  Choice highest = 0;
#pragma omp simd reduction(max : highest)
  for (size_t i = 0; i < actions.size(); ++i) highest = actions[i] > highest ? actions[i] : highest;
  if (actions.size() != rewards.size() || highest >= tally.counts.size()) return false;
  if (rewards.size() == 1) {
    ++tally.counts[actions[0]];
    tally.reward_sums[actions[0]] += rewards[0];
  } else {
    AddDifferences<sizeof(Choice) == 1 ? 4 : 1>(actions, rewards, tally);
  }
  return true;
}

// Long enough to hide the cost of a message, and short enough to stay in the processor's cache. A
// large plan gets longer blocks, since the referee scores all its actions for each.
uint64_t SequenceRounds(const Plan& plan) {
  return std::max<Index>(1 << 13, 8 * plan.size() * plan.actions.rows());
}

// A shorter wait is played like any other rounds, which costs little and keeps them out of
// bulk sampling.
constexpr uint64_t kLongWait = 256;

// Upper bounds on the serialized size of a block's parts.
constexpr uint64_t kEnvelopeBytes = 64;
constexpr uint64_t kChoiceBytes = 3;
constexpr uint64_t kWeightBytes = 8;
uint64_t ActionBytes(Index dimension) { return 8 * dimension + 10; }

}  // namespace

PlanRunner::PlanRunner(const v1::Welcome& welcome, std::unique_ptr<SeatedLearner> learner,
                       Random draws)
    : welcome_(welcome), learner_(std::move(learner)), draws_(draws) {}

absl::StatusOr<std::unique_ptr<Runner>> PlanRunner::Create(const v1::Welcome& welcome,
                                                           uint64_t seed,
                                                           const LearnerFactory& make_learner) {
  ASSIGN_OR_RETURN(auto learner, SeatedLearner::Create(welcome, seed, make_learner));
  return std::unique_ptr<Runner>(
      new PlanRunner(welcome, std::move(learner), SeatsStream(welcome, seed, "draws")));
}

absl::StatusOr<const v1::PlayRequest*> PlanRunner::NextBlock() {
  if (sent_ == in_flight_.size()) {
    if (cut_rounds_ == welcome_.rounds() ||
        in_flight_.size() >= welcome_.limits().max_blocks_in_flight()) {
      return nullptr;
    }
    if (PlanIsOverAt(cut_rounds_)) {
      if (!in_flight_.empty()) return nullptr;
      RETURN_IF_ERROR(StartPlan());
    }
    in_flight_.push_back(spare_ ? std::move(spare_) : std::make_unique<Flight>());
    RETURN_IF_ERROR(Cut(*in_flight_.back()));
    cut_rounds_ += in_flight_.back()->rounds;
  }
  return &in_flight_[sent_++]->request;
}

void PlanRunner::Rewind(uint64_t round) {
  sent_ = std::ranges::count_if(in_flight_, [&](const auto& flight) {
    return flight->request.block().first_round() < round;
  });
}

absl::Status PlanRunner::StartPlan() {
  set_current_round(cut_rounds_ + 1);
  ASSIGN_OR_RETURN(const bool same_actions, learner_->Propose(plan_));
  listed_ = listed_ && same_actions;
  plan_start_ = cut_rounds_ + std::min(plan_.wait, welcome_.rounds() - cut_rounds_);
  mixture_.reset();
  tally_.counts.assign(plan_.size(), 0);
  tally_.reward_sums.setZero(plan_.size());
  return absl::OkStatus();
}

absl::Status PlanRunner::Cut(Flight& flight) {
  const v1::Limits& limits = welcome_.limits();
  v1::Block& block = *flight.request.mutable_block();
  flight.plan_indexes.clear();
  block.clear_actions();
  block.clear_anchors();
  block.clear_blends();
  block.clear_same_actions();
  block.set_first_round(cut_rounds_);
  flight.is_wait = cut_rounds_ < plan_start_;
  if (flight.is_wait) {
    CutWait(flight);
    return absl::OkStatus();
  }
  uint64_t rounds =
      std::min(plan_.rounds - (cut_rounds_ - plan_start_), welcome_.rounds() - cut_rounds_);
  const bool drawn = plan_.order.empty();
  // A single round is answered more briefly as draws.
  if (drawn && plan_.rounds > 1 && cut_rounds_ >= welcome_.tally_from() &&
      plan_.size() <= limits.max_mixture_actions() &&
      ListActions(block, limits.max_mixture_actions(), kWeightBytes)) {
    Mix(rounds, *block.mutable_mixture(), flight);
    return absl::OkStatus();
  }

  // A plan with too many actions for a mixture goes on round by round, however long that takes.
  if (drawn && cut_rounds_ < welcome_.tally_from())
    rounds = std::min(rounds, welcome_.tally_from() - cut_rounds_);
  // Equal parts, since the mean action of a short last one would say little.
  const uint64_t parts =
      rounds == 1
          ? 1
          : (rounds - 1) / std::min(limits.max_sequence_rounds(), SequenceRounds(plan_)) + 1;
  rounds = (rounds - 1) / parts + 1;
  // Left to the referee, the draws are scored by their weights, and not by how they happen to fall.
  if (drawn && ListActions(block, limits.max_sequence_actions(), kWeightBytes)) {
    Mix(rounds, *block.mutable_draws(), flight);
    return absl::OkStatus();
  }
  block.clear_schedule();
  if (!ListActions(block, limits.max_sequence_actions(), kChoiceBytes)) {
    return SpellOut(rounds, flight);
  }
  const uint64_t room = limits.max_message_bytes() - block.ByteSizeLong() - kEnvelopeBytes / 2;
  flight.rounds = std::min(rounds, room / kChoiceBytes);
  Choose(flight.rounds, *block.mutable_sequence());
  return absl::OkStatus();
}

void PlanRunner::CutWait(Flight& flight) {
  const v1::Limits& limits = welcome_.limits();
  v1::Block& block = *flight.request.mutable_block();
  block.clear_schedule();
  flight.rounds = plan_start_ - cut_rounds_;
  if (!ListActions(block, limits.max_sequence_actions(), kChoiceBytes)) {
    Append(plan_.actions.col(0), *block.add_actions());
    listed_ = false;
  }
  if (welcome_.extensions().wait() && flight.rounds >= kLongWait) {
    block.set_wait(flight.rounds);
  } else {
    const uint64_t room = limits.max_message_bytes() - block.ByteSizeLong() - kEnvelopeBytes / 2;
    flight.rounds = std::min({flight.rounds, limits.max_sequence_rounds(), room});
    std::ranges::fill(Refill(*block.mutable_sequence()->mutable_choices(), flight.rounds), 0);
  }
}

void PlanRunner::Mix(uint64_t rounds, v1::Mixture& mixture, Flight& flight) const {
  std::copy_n(plan_.weights.data(), plan_.size(),
              Refill(*mixture.mutable_weights(), plan_.size()).data());
  mixture.set_rounds(rounds);
  flight.rounds = rounds;
}

// Lists all of the plan's actions, if they fit with `bytes_per_action` to spare for each.
bool PlanRunner::ListActions(v1::Block& block, uint64_t max_actions, uint64_t bytes_per_action) {
  const v1::Limits& limits = welcome_.limits();
  const bool corners = plan_.corners != nullptr;
  const uint64_t actions = corners ? plan_.actions.cols() : plan_.size();
  // A sequence can be cut short, so it needs no room for a choice of each corner.
  const uint64_t spare = (plan_.order.empty() ? plan_.size() : actions) * bytes_per_action;
  if (actions > max_actions) return false;
  if (listed_ && kEnvelopeBytes + spare <= limits.max_message_bytes()) {
    block.set_same_actions(true);
    return true;
  }
  const bool blends =
      corners || (plan_.anchors && plan_.anchors->cols() <= limits.max_mixture_actions());
  const uint64_t points = blends && sent_anchors_ == plan_.anchors ? plan_.actions.cols() : actions;
  if (kEnvelopeBytes + points * ActionBytes(learner_->dimension()) + spare >
      limits.max_message_bytes()) {
    return false;
  }
  listed_ = true;

  for (Index i = 0; i < plan_.actions.cols(); ++i) {
    Append(plan_.actions.col(i), *block.add_actions());
  }
  if (!blends) {
    for (Index i = plan_.actions.cols(); i < plan_.size(); ++i) {
      Append(ActionOf(plan_, i), *block.add_actions());
    }
    return true;
  }
  block.mutable_blends()->set_weight(plan_.blend_weight);
  block.mutable_blends()->set_corners(corners);
  if (!corners && std::exchange(sent_anchors_, plan_.anchors) != plan_.anchors) {
    for (Index i = 0; i < plan_.anchors->cols(); ++i) {
      Append(plan_.anchors->col(i), *block.add_anchors());
    }
  }
  return true;
}

void PlanRunner::Choose(uint64_t rounds, v1::Sequence& sequence) {
  const absl::Span<uint32_t> choices = Refill(*sequence.mutable_choices(), rounds);
  if (!plan_.order.empty()) {
    std::copy_n(&plan_.order[cut_rounds_ - plan_start_], rounds, choices.begin());
  } else if (plan_.size() > 1) {
    if (!mixture_) mixture_.emplace(plan_.weights);
    mixture_->Fill(draws_, choices);
  } else {
    std::ranges::fill(choices, 0);
  }
}

// A sequence that lists one action per round, for as many rounds as fit.
absl::Status PlanRunner::SpellOut(uint64_t rounds, Flight& flight) {
  const v1::Limits& limits = welcome_.limits();
  const uint64_t room = std::max(limits.max_message_bytes(), kEnvelopeBytes) - kEnvelopeBytes;
  flight.rounds = std::min<uint64_t>({rounds, limits.max_sequence_actions(),
                                      room / (ActionBytes(learner_->dimension()) + kChoiceBytes)});
  if (flight.rounds == 0) {
    return absl::ResourceExhaustedError("not even one action fits in a message");
  }
  listed_ = false;
  v1::Block& block = *flight.request.mutable_block();
  Choose(flight.rounds, *block.mutable_sequence());
  auto& choices = *block.mutable_sequence()->mutable_choices();
  flight.plan_indexes.assign(choices.begin(), choices.end());
  std::iota(choices.begin(), choices.end(), 0);
  for (const uint32_t index : flight.plan_indexes)
    Append(ActionOf(plan_, index), *block.add_actions());
  return absl::OkStatus();
}

bool PlanRunner::AddRewards(const Flight& flight, const v1::Rewards& answer) {
  const auto rewards = absl::MakeConstSpan(answer.rewards());
  const v1::Block& block = flight.request.block();
  if (!flight.plan_indexes.empty())
    return AddRounds<uint32_t>(flight.plan_indexes, rewards, tally_);
  if (!block.has_draws()) return AddRounds<uint32_t>(block.sequence().choices(), rewards, tally_);
  const std::string& packed = answer.choices();
  if (ChoiceBytes(plan_.size()) == 1) {
    return AddRounds<uint8_t>({reinterpret_cast<const uint8_t*>(packed.data()), packed.size()},
                              rewards, tally_);
  }
  drawn_.resize(packed.size() / sizeof(uint32_t));
  UnpackChoices(packed, plan_.size(), absl::MakeSpan(drawn_));
  return AddRounds<uint32_t>(drawn_, rewards, tally_);
}

absl::Status PlanRunner::Answer(const v1::PlayResponse& answer) {
  if (sent_ == 0) return UnfitAnswer();
  const Flight& flight = *in_flight_.front();
  const v1::Block& block = flight.request.block();
  if (flight.is_wait) {
    if (FirstRound(answer) != answered_rounds_) return UnfitAnswer();
  } else if (block.has_mixture()) {
    const v1::Tallies& tallies = answer.tallies();
    if (tallies.first_round() != answered_rounds_ || tallies.counts_size() != plan_.size() ||
        tallies.reward_sums_size() != plan_.size()) {
      return UnfitAnswer();
    }
    for (int i = 0; i < plan_.size(); ++i) {
      tally_.counts[i] += tallies.counts(i);
      tally_.reward_sums[i] += tallies.reward_sums(i);
    }
  } else {
    const v1::Rewards& rewards = answer.rewards();
    if (rewards.first_round() != answered_rounds_ ||
        std::cmp_not_equal(rewards.rewards_size(), flight.rounds) || !AddRewards(flight, rewards)) {
      return UnfitAnswer();
    }
  }
  answered_rounds_ += flight.rounds;
  spare_ = std::move(in_flight_.front());
  in_flight_.pop_front();
  --sent_;
  set_current_round(answered_rounds_);
  if (PlanIsOverAt(answered_rounds_)) learner_->Observe(tally_);
  return absl::OkStatus();
}

}  // namespace saddle
