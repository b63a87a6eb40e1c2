// Plays part of two long blocks round by round.

#ifndef SADDLE_SERVER_MATCH_CHUNK_H_
#define SADDLE_SERVER_MATCH_CHUNK_H_

#include <cstdint>
#include <vector>

#include "saddle/server/blocks/block_rewards.h"
#include "saddle/server/match/bulk_sampling.h"
#include "saddle/server/payoffs/overlap_rewards.h"

namespace saddle {

// Some rounds that are played one by one: few enough to stay in the processor's cache.
class Chunk {
 public:
  static constexpr uint64_t kMaxRounds = 2048;

  // Finds the rewards and the scores. The choices must stay valid until Count.
  void Play(const PerSeat<Choices>& choices, OverlapRewards& rewards);
  // Replaces the entries with Bernoulli feedback.
  void TossCoins(RandomStreams& streams);

  // Adds how often each action was played.
  void Count(const PerSeat<absl::Span<int64_t>>& counts) const;

  // Each round's entry of this seat's table in RewardTables.
  absl::Span<const double> entries(Seat seat) const {
    return entries_[seat].empty() ? entries_.row : entries_[seat];
  }
  const PerSeat<double>& earned() const { return earned_; }
  const Extremes& extremes() const { return extremes_; }

 private:
  template <typename Rows, typename Columns>
  void PlayEach(Rows rows, Columns columns, OverlapRewards& rewards);

  PerSeat<Choices> choices_;
  PerSeat<std::vector<double>> entries_;  // In a zero-sum game, only the row player's.
  PerSeat<double> earned_;
  Extremes extremes_;
  // How often each pair of actions met. Empty unless there are far fewer pairs than rounds.
  Eigen::MatrixXi meetings_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_CHUNK_H_
