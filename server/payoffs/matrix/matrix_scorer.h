// The scores in the trace of a game that is given by a matrix.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_

#include <memory>

#include "saddle/server/payoffs/matrix/probes.h"
#include "saddle/server/scores/rules.h"
#include "saddle/server/scores/scorer.h"

namespace saddle {

// Exact duality gaps and regrets, from best responses.
class MatrixScorer final : public Scorer {
 public:
  MatrixScorer(const Game& game, const Rules& rules)
      : game_(game), replica_(rules.replica), has_checkpoints_(rules.checkpoints.has_value()) {}

  void Score(const Position& position, Totals& totals, ScoreInputs& now,
             Accuracy& accuracy) override;

 private:
  struct SeatState {
    // A long block spans many rows, and its mean action is scored once.
    std::shared_ptr<const Block> block;
    double best_response_against = 0;
    ProbeCosts probe_costs;
  };

  ProbedPayoff Probe(Seat seat, const ActionList& probes, const Vector& opponent);

  const Game& game_;
  Index replica_;
  bool has_checkpoints_;
  PerSeat<SeatState> seats_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_
