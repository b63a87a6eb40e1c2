// Keeps the running sum of a player's actions, for its time average and the regrets.

#ifndef SADDLE_SERVER_SCORES_ACTION_SUM_H_
#define SADDLE_SERVER_SCORES_ACTION_SUM_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/blocks/block.h"

namespace saddle {

// The sum of all the actions that one seat has played. A round costs one count, and an action list
// no more than its listed actions: blends are counted against their anchors until the sum is asked
// for.
class ActionSum {
 public:
  explicit ActionSum(Index dimension) : total_(Vector::Zero(dimension)), recent_(total_) {}

  // `costs` are those of its actions, or empty.
  void Open(std::shared_ptr<const ActionList> action_list, const Vector& costs);

  // How often each action of the open action list has been played, since the sum last took them in.
  absl::Span<int64_t> counts() { return absl::MakeSpan(counts_); }

  // In place of an action list and its counts, actions and their costs may be added here.
  Vector& recent() { return recent_; }
  void Spend(double cost) { spent_ += cost; }

  const Vector& Total();
  // The sum of their costs, as of the last Total.
  double spent() const { return spent_; }

 private:
  void TakeCounts();
  void TakeAnchors();

  std::shared_ptr<const ActionList> action_list_;
  Vector costs_;
  std::vector<int64_t> counts_;
  std::shared_ptr<const Anchors> anchors_;
  Vector anchor_weights_;
  Vector total_;
  Vector recent_;  // Small terms add up here first, which keeps their digits.
  double spent_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SCORES_ACTION_SUM_H_
