// The interface through which a Scoreboard gets gaps and regrets from either kind of payoff.

#ifndef SADDLE_SERVER_SCORES_SCORER_H_
#define SADDLE_SERVER_SCORES_SCORER_H_

#include <optional>
#include <vector>

#include "saddle/server/scores/ending.h"
#include "saddle/server/scores/rules.h"
#include "saddle/server/scores/totals.h"

namespace saddle {

// How far a replica's figures can be trusted. The caveats in its result are made from this.
struct Accuracy {
  // The most by which the gap of the mean actions may be too high at the last row, in payoff units.
  double gap_error = 0;
  // Whether a real deviation has gained the seat more than its first-order gap.
  PerSeat<bool> broke_bound = {};
  // The match was stopped before the search for such a deviation was complete.
  bool is_unconfirmed = false;
};

// A row of one replica's trace, while it is being scored.
struct Draft {
  const Rules& rules;
  Score watched;
  Totals& totals;
  Accuracy& accuracy;
  ScoreInputs now;
  // Why it could not be scored.
  std::optional<Ending> failure = std::nullopt;
};

// The payoff, as the replicas of a group need it at each row of their traces.
class Scorer {
 public:
  using Drafts = std::vector<Draft*>;

  virtual ~Scorer() = default;

  // Completes each `now`, which has the totals and the mean actions. In a match with checkpoints it
  // also sets the worst gap, to that of the last pair played. It stops if the heartbeat says so.
  virtual void Score(const Position& position, const Drafts& drafts,
                     const Heartbeat& heartbeat) = 0;
  // Takes more pains over some of the drafts that it has just scored, if its gaps are not exact.
  virtual void Confirm(const Drafts& /*drafts*/) {}
  // How many pairs a payoff function has been asked about for this replica.
  virtual std::optional<uint64_t> Evaluations(Index /*replica*/) const { return std::nullopt; }
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SCORES_SCORER_H_
