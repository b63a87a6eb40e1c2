#ifndef SADDLE_SERVER_MATCH_TRACE_H_
#define SADDLE_SERVER_MATCH_TRACE_H_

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
};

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
std::optional<Fit> FitRate(absl::Span<const TraceRow> trace);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_TRACE_H_
