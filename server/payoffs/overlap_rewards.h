// The interface through which OverlapEngine gets rewards from either kind of payoff.

#ifndef SADDLE_SERVER_PAYOFFS_OVERLAP_REWARDS_H_
#define SADDLE_SERVER_PAYOFFS_OVERLAP_REWARDS_H_

#include <memory>
#include <vector>

#include "saddle/server/blocks/block.h"
#include "saddle/server/blocks/block_rewards.h"

namespace saddle {

// What the row player wins, and what the column player loses, for each pair of actions. In a
// zero-sum game the two point to the same matrix.
using RewardTables = PerSeat<const Matrix*>;

// The payoff, as OverlapEngine needs it: for the pairs of actions of the two blocks in play.
class OverlapRewards {
 public:
  virtual ~OverlapRewards() = default;

  // At least one of these blocks is new, and the two will now meet for `rounds`.
  virtual void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) = 0;

  // For each action of this seat's action list. Best-response values are 0 in a match with
  // checkpoints, and there are no costs if the seat has none.
  virtual const Vector& best_response_values(Seat seat) const = 0;
  virtual const Vector& costs(Seat seat) const = 0;

  // Null unless every pair has been worked out already.
  virtual RewardTables Known() const = 0;
  // Every pair, for two mixtures that meet for more rounds than they have pairs.
  virtual RewardTables FindAll() = 0;
  // The tables' entries for the pair of each of some rounds. In a zero-sum game the column player's
  // list is left empty.
  virtual void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_OVERLAP_REWARDS_H_
