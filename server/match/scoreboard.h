// Keeps the trace of scores of one match or replica, which a Scorer completes, and decides when it
// has ended.

#ifndef SADDLE_SERVER_MATCH_SCOREBOARD_H_
#define SADDLE_SERVER_MATCH_SCOREBOARD_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "saddle/server/game/game.h"
#include "saddle/server/match/ending.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/match/totals.h"
#include "saddle/v1/referee.pb.h"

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

// One replica's scores and its ending: all that its results are made from.
class Scoreboard {
 public:
  // `game`, `position` and `scorer` must outlive this.
  Scoreboard(const Game& game, const Rules& rules, const Position& position, Scorer& scorer);

  Totals& totals() { return totals_; }
  // If nothing bounds the rewards and the user has not asked for raw ones, this bounds the seat's.
  void RequireUnitRewards(Seat seat, const std::string& player);
  // False if rewards of these sizes break a bound, which ends the replica.
  bool Allows(const PerSeat<double>& largest) {
    largest_reward_ = std::max({largest_reward_, largest.row, largest.column});
    return (largest.row <= allowed_.row && largest.column <= allowed_.column) ||
           EndPastTheBound(largest);
  }
  // The size of the largest reward so far. It is kept only if the game's bound is not proven.
  double largest_reward() const { return largest_reward_; }

  // Scores the present round in those of a group's replicas that have not ended, all together. Each
  // then ends with `ending`, or without one if it has reached its last round or its target.
  static void AddRows(
      absl::Span<Scoreboard> boards, const std::optional<Ending>& ending,
      const Heartbeat& heartbeat = [] { return true; });
  void End(const Ending& ending) { AddRows({this, 1}, ending); }
  // Replaces the ending of a finished replica whose results cannot all be stored.
  void ReplaceEnding(const Ending& ending);
  // A signal to every process at once may end a program before it stops the match.
  void BlameSignal(const Ending& signal) {
    const Cause cause = ending_.value().cause;
    if (cause == Cause::kPayoffFailed || cause == Cause::kExited) ending_ = signal;
  }

  const Game& game() const { return game_; }
  const Rules& rules() const { return rules_; }
  const std::optional<Ending>& ending() const { return ending_; }
  const std::vector<TraceRow>& trace() const { return trace_; }
  // The rows that will not change. A function's last row is scored again if it ends the match.
  size_t final_rows() const {
    return trace_.size() - (game_.is_function() && !ending_ && !trace_.empty() ? 1 : 0);
  }
  // The gap at which it ends, in payoff units.
  std::optional<double> target() const { return target_; }
  std::optional<uint64_t> evaluations() const { return scorer_.Evaluations(rules_.replica); }
  uint64_t round() const {
    return !ending_ ? position_.round : trace_.empty() ? 0 : trace_.back().round;
  }
  // Whether other replicas played on after it.
  bool ended_early() const { return round() < position_.round; }

  // The mean action of this seat's block: at the trace's last row, which is empty before there is
  // one, and in the last round played, which there must be.
  const Vector& mean_action(Seat seat) const { return seats_[seat].mean_action; }
  Vector LatestMeanAction(Seat seat) const;
  // The block of the last round played, which there must be.
  const Block& LastPlayed(Seat seat) const {
    return *(ending_ ? seats_[seat].block : position_.blocks[seat]);
  }

  // The gap that speaks for these learners, in summaries, in figures and for the slope. It is
  // mean_gap if either draws pure actions or takes steps, and otherwise typical_gap.
  const Score& MainGap() const;
  // The gap that must meet the target: the user's choice, or else the main one. Of a typical_gap,
  // the largest value counts, which is `gap`.
  const Score& Watched() const;
  bool TakesSteps() const;
  const Range& noise_gains(Seat seat) const { return position_.noise_gains[seat]; }
  // As measured at the rows of the trace.
  const Accuracy& accuracy() const { return accuracy_; }

 private:
  // At the trace's last row.
  struct SeatState {
    std::shared_ptr<const Block> block = nullptr;
    Vector mean_action = {};
  };

  bool NeedsRow() const;
  Draft DraftRow();
  bool IsAtTarget(const ScoreInputs& now) const;
  bool HasSettled(const ScoreInputs& now) const;
  std::optional<Ending> NaturalEnding(const ScoreInputs& now) const;
  void Conclude(Draft& draft, const std::optional<Ending>& ending);
  void AddRow(ScoreInputs now);
  bool EndPastTheBound(const PerSeat<double>& largest);

  Totals totals_;
  PerSeat<double> allowed_;
  PerSeat<std::string> players_;  // Those that require rewards in [−1, 1].
  double largest_reward_ = 0;
  const Game& game_;
  Rules rules_;
  const Position& position_;
  Scorer& scorer_;
  Accuracy accuracy_;
  PerSeat<SeatState> seats_;
  PerSeat<double> earned_;  // Up to the last row.
  std::optional<double> target_ = rules_.until_gap;
  PerSeat<Vector> widths_;     // Of the sets, if the mean actions must settle too.
  bool was_at_target_ = true;  // At the last row, and settled there.
  uint64_t last_round_above_target_ = 0;
  std::vector<TraceRow> trace_;
  std::optional<Ending> ending_;
};

// The numbers of its own that one player has sent for the rows of the traces, in all replicas.
struct Records {
  absl::Status Add(const v1::Record& record, const Rules& rules);

  std::vector<std::string> names;
  // By the round of a row, and then the index of a name: a value for each replica.
  std::map<uint64_t, std::map<size_t, std::vector<double>>> rows;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_SCOREBOARD_H_
