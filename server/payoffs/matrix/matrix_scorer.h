// The scores in the trace of a game that is given by a matrix.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_

#include <map>
#include <memory>

#include "saddle/server/scores/scorer.h"

namespace saddle {

// Exact duality gaps and regrets, from best responses.
class MatrixScorer final : public Scorer {
 public:
  void Score(const Position& position, const Drafts& drafts, const Heartbeat& heartbeat) override;

 private:
  struct SeatState {
    // A long block spans many rows, and its mean action is scored once.
    std::shared_ptr<const Block> block;
    double best_response_against = 0;
  };

  void ScoreOne(const Position& position, Draft& draft);

  std::map<Index, PerSeat<SeatState>> seats_;  // By replica.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_SCORER_H_
