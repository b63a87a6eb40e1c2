// The interface through which a Scoreboard gets gaps and regrets from either kind of payoff.

#ifndef SADDLE_SERVER_SCORES_SCORER_H_
#define SADDLE_SERVER_SCORES_SCORER_H_

#include <optional>

#include "saddle/server/scores/gradient_check.h"
#include "saddle/server/scores/scores.h"
#include "saddle/server/scores/totals.h"

namespace saddle {

// How far a replica's figures can be trusted. The notes in its result are made from this.
struct Accuracy {
  PerSeat<GradientCheck> gradients;
  // The most by which the gap of the mean actions may be too high at the last row, in payoff units.
  double gap_error = 0;
  // A seat whose payoff has been seen not to be concave in its own action.
  std::optional<Seat> not_concave = std::nullopt;
};

// The payoff, as one replica's Scoreboard needs it at each row of the trace.
class Scorer {
 public:
  virtual ~Scorer() = default;

  // Completes `now`, which has the totals and the mean actions. In a match with checkpoints it also
  // sets the worst gap, to that of the last pair played. It may throw an OracleError.
  virtual void Score(const Position& position, Totals& totals, ScoreInputs& now,
                     Accuracy& accuracy) = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SCORES_SCORER_H_
