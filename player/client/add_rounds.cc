#include "saddle/player/client/add_rounds.h"

#include <vector>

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

template <typename Choice>
bool AddChecked(absl::Span<const Choice> actions, absl::Span<const double> rewards, Tally& tally) {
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

}  // namespace

bool AddRounds(absl::Span<const uint8_t> actions, absl::Span<const double> rewards, Tally& tally) {
  return AddChecked(actions, rewards, tally);
}

bool AddRounds(absl::Span<const uint32_t> actions, absl::Span<const double> rewards, Tally& tally) {
  return AddChecked(actions, rewards, tally);
}

}  // namespace saddle
