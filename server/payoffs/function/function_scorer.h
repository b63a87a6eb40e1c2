// The scores in the trace of a game that is given by a function.

#ifndef SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_SCORER_H_
#define SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_SCORER_H_

#include "saddle/server/payoffs/function/first_order.h"
#include "saddle/server/scores/scorer.h"

namespace saddle {

// First-order gaps, and for a zero-sum game the bounds on its value that they give. There are no
// regrets, since those would take the function at every pair that has been played.
class FunctionScorer final : public Scorer {
 public:
  FunctionScorer(PayoffFunction& function, const Game& game, Index replica)
      : function_(function), game_(game), replica_(replica) {}

  void Score(const Position& position, Totals& totals, ScoreInputs& now,
             Accuracy& accuracy) override;

 private:
  ProbedPayoff Probe(Seat seat, const ActionList& probes, const PerSeat<Vector>& pair,
                     const FirstOrder::Player& player);

  PayoffFunction& function_;
  const Game& game_;
  Index replica_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_SCORER_H_
