// The engine for players that send blocks of many rounds.

#ifndef SADDLE_SERVER_MATCH_OVERLAP_ENGINE_H_
#define SADDLE_SERVER_MATCH_OVERLAP_ENGINE_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "saddle/server/match/block_rewards.h"
#include "saddle/server/match/bulk_sampling.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/scoreboard.h"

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
  void FindLogGaps(const VectorView& row_values, const VectorView& column_values);

  PerSeat<Choices> choices_;
  PerSeat<std::vector<double>> entries_;  // In a zero-sum game, only the row player's.
  PerSeat<double> earned_;
  Extremes extremes_;
  // How often each pair of actions met. Empty unless there are far fewer pairs than rounds.
  Eigen::MatrixXi meetings_;
  // The logarithm of each such pair's gap, kept while these best-response values stay.
  Matrix log_gaps_;
  PerSeat<Vector> best_response_values_;
};

// Plays a single match's blocks of any lengths, which need not line up. Each call plays some of the
// rounds in which the two current blocks overlap: one by one, or in bulk.
class OverlapEngine {
 public:
  OverlapEngine(Scoreboard& board, RandomStreams& streams, Position& position,
                const Heartbeat& heartbeat, std::unique_ptr<OverlapRewards> rewards);

  // Whether this seat is in the middle of a block.
  bool InPlay(Seat seat) const {
    return seats_[seat].block && seats_[seat].block->end_round > position_.round;
  }

  // Takes the next block of each seat that has none in play, and scores its actions.
  void Start(PerSeat<BlockQueue>& queues);
  // Plays toward `last_round`, and gives the answer to each message that this completes. It changes
  // nothing if the match ends meanwhile.
  PerSeat<Answer> Play(uint64_t last_round);

 private:
  struct SeatState {
    BlockRewards block_rewards;
    std::shared_ptr<const Block> block = nullptr;
    std::shared_ptr<const ActionList> action_list =
        nullptr;            // The one that its ActionSum has open.
    Answer held = nullptr;  // For the end of a step.
  };

  void ScoreActionLists();
  void PlayRoundByRound(uint64_t end);
  void PlayInBulk(uint64_t end);
  bool Accept(const Extremes& extremes, const PerSeat<double>& earned);
  Answer Close(Seat seat);

  Scoreboard& board_;
  RandomStreams& streams_;
  Position& position_;
  const Heartbeat& heartbeat_;
  PerSeat<SeatState> seats_;
  std::unique_ptr<OverlapRewards> rewards_;
  Chunk chunk_;
  Random last_round_draws_;  // Which of the rounds sampled in bulk came last.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_OVERLAP_ENGINE_H_
