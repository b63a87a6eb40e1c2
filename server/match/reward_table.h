#ifndef SADDLE_SERVER_MATCH_REWARD_TABLE_H_
#define SADDLE_SERVER_MATCH_REWARD_TABLE_H_

#include <cstdint>
#include <memory>

#include "absl/types/span.h"
#include "saddle/server/match/scored_block.h"

namespace saddle {

// The row player's reward for each pair of actions from the two blocks in play.
class RewardTable {
 public:
  // Starts on a new pair of blocks, which overlap for `rounds`. The whole table is worked out only
  // if that is cheaper than a dot product a round.
  void Reset(const ScoredBlock& row, const ScoredBlock& column, uint64_t rounds,
             const Pulse& pulse);

  void Look(absl::Span<const uint32_t> rows, absl::Span<const uint32_t> columns,
            absl::Span<double> rewards);

  // Has an entry for every pair if the overlap has at least as many rounds as there are pairs, and
  // both blocks are mixtures.
  const Matrix& whole() const { return table_; }

 private:
  void Fill(const Pulse& pulse);

  const ScoredBlock* row_ = nullptr;
  const ScoredBlock* column_ = nullptr;
  bool filled_ = false;
  Matrix table_;
  PerSeat<Vector> scratch_;
  // Kept while both seats keep their anchors, so that a table of blends costs n·m and not n·m·n.
  PerSeat<std::shared_ptr<const Anchors>> anchors_;
  Matrix between_anchors_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_REWARD_TABLE_H_
