#ifndef SADDLE_SERVER_MATCH_REWARD_TABLE_H_
#define SADDLE_SERVER_MATCH_REWARD_TABLE_H_

#include <cstdint>
#include <memory>

#include "saddle/server/match/scored_menu.h"

namespace saddle {

// The row player's reward for each pair of actions from the two menus in play.
class RewardTable {
 public:
  // Starts on a new pair of menus, which must outlive the next call.
  void Reset(const ScoredMenu& row, const ScoredMenu& column);
  // They are about to meet for `rounds` more. The whole table is worked out only once that is
  // cheaper than a dot product a round.
  void Expect(uint64_t rounds, const Pulse& pulse);

  double Look(Index row, Index column) {
    return filled_ ? table_(row, column) : WorkOut(row, column);
  }

  bool filled() const { return filled_; }
  // Has an entry for every pair if the overlap has at least as many rounds as there are pairs, and
  // both blocks are mixtures.
  const Matrix& whole() const { return table_; }

 private:
  double WorkOut(Index row, Index column);
  void Fill(const Pulse& pulse);

  const ScoredMenu* row_ = nullptr;
  const ScoredMenu* column_ = nullptr;
  uint64_t rounds_ = 0;
  bool filled_ = false;
  Matrix table_;
  PerSeat<Vector> scratch_;
  // Kept while both seats keep their anchors, so that a table of blends costs n·m and not n·m·n.
  PerSeat<std::shared_ptr<const Anchors>> anchors_;
  Matrix between_anchors_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_REWARD_TABLE_H_
