// Evaluates and caches a payoff function, for the rounds in which two long blocks overlap.

#ifndef SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_OVERLAP_H_
#define SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_OVERLAP_H_

#include <memory>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/payoffs/overlap_rewards.h"

namespace saddle {

// Evaluates the function at every pair of two blocks' actions, once their action lists have met for
// as many rounds as there are pairs. Until then it evaluates only the pairs that are played.
class FunctionOverlap final : public OverlapRewards {
 public:
  FunctionOverlap(PayoffFunction& function, const Heartbeat& heartbeat)
      : function_(function), heartbeat_(heartbeat) {}

  void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) override;
  const Vector& best_response_values(Seat seat) const override { return zeros_[seat]; }
  const Vector& costs(Seat /*seat*/) const override { return no_costs_; }
  RewardTables Known() const override;
  RewardTables FindAll() override;
  void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) override;

 private:
  bool IsFilled() const;
  void Fill();

  PayoffFunction& function_;
  const Heartbeat& heartbeat_;
  PerSeat<std::shared_ptr<const ActionList>> action_lists_;
  // The number of actions in each seat's block, which is 1 if it waits.
  PerSeat<Index> sizes_;
  // The rounds for which these action lists have met without a table.
  uint64_t rounds_ = 0;
  PerSeat<Matrix> tables_;
  PerSeat<Vector> rewards_;
  PerSeat<Vector> zeros_;
  Vector no_costs_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_OVERLAP_H_
