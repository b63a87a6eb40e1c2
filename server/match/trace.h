#ifndef SADDLE_SERVER_MATCH_TRACE_H_
#define SADDLE_SERVER_MATCH_TRACE_H_

#include <array>
#include <cstdint>
#include <optional>

#include "absl/types/span.h"

namespace saddle {

// One row of trace.csv, in payoff units.
struct TraceRow {
  // The number of rounds played so far.
  uint64_t round = 0;
  // The worst duality gap of a pair played since the row before.
  double gap = 0;
  // The gap of the mean actions of the two blocks in play: value_upper − value_lower, but free of
  // the rounding that a large shift brings.
  double mean_gap = 0;
  double value_lower = 0;
  double value_upper = 0;
  uint64_t rounds_paid_singly = 0;
  // The gap of the time averages of the actions played: the two regrets' sum, divided by `round`.
  double average_gap = 0;
  // What the best single action would have earned over all rounds so far, less what was earned.
  double row_regret = 0;
  double column_regret = 0;
};

// A score is a column of trace.csv and summary.csv, and a key of result.json.
struct Score {
  const char* name;
  double TraceRow::* field;
};

inline constexpr Score kGap = {"gap", &TraceRow::gap};
inline constexpr Score kMeanGap = {"mean_gap", &TraceRow::mean_gap};
inline constexpr Score kAverageGap = {"average_gap", &TraceRow::average_gap};
inline constexpr std::array kGaps = {kGap, kMeanGap, kAverageGap};

// Every stored result has the first kOriginalScores of these. A new one goes at the end.
inline constexpr auto kScores = std::to_array<Score>({
    kGap,
    kMeanGap,
    {"value_lower", &TraceRow::value_lower},
    {"value_upper", &TraceRow::value_upper},
    kAverageGap,
    {"row_regret", &TraceRow::row_regret},
    {"column_regret", &TraceRow::column_regret},
});
inline constexpr size_t kOriginalScores = 4;

// The first round after `round` at which the trace has a row. Rows fall on the same rounds in every
// match: 10^(k/100), rounded to three digits.
uint64_t NextTraceRound(uint64_t round);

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

#endif  // SADDLE_SERVER_MATCH_TRACE_H_
