// The engine for players that send blocks of many rounds.

#ifndef SADDLE_SERVER_MATCH_OVERLAP_ENGINE_H_
#define SADDLE_SERVER_MATCH_OVERLAP_ENGINE_H_

#include <deque>
#include <memory>

#include "saddle/server/blocks/block_rewards.h"
#include "saddle/server/match/bulk_sampling.h"
#include "saddle/server/match/chunk.h"
#include "saddle/server/payoffs/overlap_rewards.h"
#include "saddle/server/scores/scoreboard.h"

namespace saddle {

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
