// Chooses the rounds at which scores are stored, and fits the slope of a gap.

#ifndef SADDLE_SERVER_SCORES_TRACE_H_
#define SADDLE_SERVER_SCORES_TRACE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/scores/scores.h"

namespace saddle {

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

#endif  // SADDLE_SERVER_SCORES_TRACE_H_
