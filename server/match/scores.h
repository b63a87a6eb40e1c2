// The formula of every score, and the trace, which has them at some rounds.

#ifndef SADDLE_SERVER_MATCH_SCORES_H_
#define SADDLE_SERVER_MATCH_SCORES_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/game/game.h"

namespace saddle {

// What the referee knows at a row of the trace, in reward units and free of noise. The
// best-response value against an action is the reward that the opponent's best response would earn.
struct ScoreInputs {
  const Game& game;
  double rounds = 0;
  // The rounds that count as one in a regret: Rules::Unit.
  double unit = 1;
  // Over the rounds since the row before: the maximum, and the geometric mean.
  double worst_gap = 0;
  double typical_gap = 0;
  PerSeat<double> earned = {};
  // The mean actions of the two blocks in play.
  PerSeat<Vector> mean_action = {};

  // A Scorer sets the rest, and leaves NaN in what its game does not have.
  bool is_zero_sum = true;
  // The gap of those mean actions, and the gap of the time averages.
  double mean_gap = NAN;
  double average_gap = NAN;
  // Against the mean action of each block; and against the sum of all of a seat's actions.
  PerSeat<double> best_response_against = {NAN, NAN};
  PerSeat<double> total_best_response_against = {NAN, NAN};
  // The two players of a function may have different units. For each, this is its term of the
  // watched gap, and how much its reward varies with its own action.
  PerSeat<double> watched_gain = {NAN, NAN};
  PerSeat<double> variation = {NAN, NAN};
};

// One row of trace.csv, in payoff units. docs/concepts.md defines the scores. One that the game
// does not have is NaN.
struct TraceRow {
  // The number of rounds played so far.
  uint64_t round = 0;
  double gap = 0;
  double mean_gap = 0;
  double value_lower = 0;
  double value_upper = 0;
  uint64_t rounds_paid_singly = 0;
  double average_gap = 0;
  double row_regret = 0;
  double column_regret = 0;
  double mean_payoff = 0;
  double typical_gap = 0;
  double column_mean_payoff = 0;
};

// A score is a column of trace.csv and summary.csv, and a key of result.json.
struct Score {
  const char* name;
  double TraceRow::* field;
  double (*formula)(const ScoreInputs&);
};

// Every stored result has the first kOriginalScores of these. A new one goes at the end.
inline constexpr auto kScores = std::to_array<Score>({
    {"gap", &TraceRow::gap, [](const ScoreInputs& now) { return now.game.scale * now.worst_gap; }},
    // This is value_upper − value_lower, but free of the rounding that a large shift brings.
    {"mean_gap", &TraceRow::mean_gap,
     [](const ScoreInputs& now) { return now.game.scale * now.mean_gap; }},
    {"value_lower", &TraceRow::value_lower,
     [](const ScoreInputs& now) { return now.game.ToPayoff(-now.best_response_against.row); }},
    {"value_upper", &TraceRow::value_upper,
     [](const ScoreInputs& now) { return now.game.ToPayoff(now.best_response_against.column); }},
    {"average_gap", &TraceRow::average_gap,
     [](const ScoreInputs& now) { return now.game.scale * now.average_gap; }},
    {"row_regret", &TraceRow::row_regret,
     [](const ScoreInputs& now) {
       return now.game.scale * (now.total_best_response_against.column - now.earned.row) / now.unit;
     }},
    {"column_regret", &TraceRow::column_regret,
     [](const ScoreInputs& now) {
       return now.game.scale * (now.total_best_response_against.row + now.earned.row) / now.unit;
     }},
    {"mean_payoff", &TraceRow::mean_payoff,
     [](const ScoreInputs& now) { return now.game.ToPayoff(now.earned.row / now.rounds); }},
    {"typical_gap", &TraceRow::typical_gap,
     [](const ScoreInputs& now) { return now.game.scale * now.typical_gap; }},
    {"column_mean_payoff", &TraceRow::column_mean_payoff,
     [](const ScoreInputs& now) -> double {
       return now.is_zero_sum ? NAN : now.game.ToPayoff(now.earned.column / now.rounds);
     }},
});
inline constexpr size_t kOriginalScores = 4;

consteval Score ScoreOf(double TraceRow::* field) {
  return *std::ranges::find(kScores, field, &Score::field);
}

inline constexpr Score kGap = ScoreOf(&TraceRow::gap);
inline constexpr Score kMeanGap = ScoreOf(&TraceRow::mean_gap);
inline constexpr Score kAverageGap = ScoreOf(&TraceRow::average_gap);
inline constexpr Score kTypicalGap = ScoreOf(&TraceRow::typical_gap);
inline constexpr std::array kGaps = {kGap, kMeanGap, kAverageGap};

// The first round after `round` at which the trace has a row. Rows fall on the same rounds in every
// match: 10^(k/100), rounded to three digits. Fewer rows a decade, which must divide 100, are a
// subset.
inline constexpr int kRowsPerDecade = 100;
uint64_t NextTraceRound(uint64_t round, int rows_per_decade = kRowsPerDecade);

// The trace with steps in place of its rounds, for fits and figures. An unfinished step is left
// out.
std::vector<TraceRow> InSteps(std::vector<TraceRow> trace);

// The least-squares line through log gap against log round.
struct Fit {
  double slope;
  // The line's gap at the last round.
  double final_gap;
  uint64_t first_round;
};

// Over the last four decades, or the later half of the decades if that is less. Rows with a gap of
// zero are left out; there is no fit with fewer than ten others.
std::optional<Fit> FitRate(absl::Span<const TraceRow> trace, const Score& gap);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_SCORES_H_
