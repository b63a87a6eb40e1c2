#include "saddle/server/match/scores.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "saddle/common/base/protocol.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

uint64_t NextTraceRound(uint64_t round, int rows_per_decade) {
  const int stride = kRowsPerDecade / rows_per_decade;
  uint64_t decade = 1;
  while (round / 10 >= decade) decade *= 10;
  const double lead = static_cast<double>(std::max(round, decade)) / static_cast<double>(decade);
  for (auto step = static_cast<int>(100 * std::log10(lead)) / stride * stride;; step += stride) {
    const auto digits = static_cast<uint64_t>(std::lround(100 * std::pow(10, step / 100.0)));
    const uint64_t candidate = decade < 100 ? digits * decade / 100 : digits * (decade / 100);
    if (candidate > round) return candidate;
  }
}

std::vector<TraceRow> InSteps(std::vector<TraceRow> trace) {
  if (!trace.empty() && trace.back().round % kStepRounds != 0) trace.pop_back();
  for (TraceRow& row : trace) row.rounds_paid_singly = row.round = StepsIn(row.round);
  return trace;
}

std::optional<Fit> FitRate(absl::Span<const TraceRow> trace, const Score& gap) {
  if (trace.empty()) return std::nullopt;
  const auto last = static_cast<double>(trace.back().round);
  const double start = std::max(last / 1e4, std::sqrt(last));
  std::vector<TraceRow> rows;
  for (const TraceRow& row : trace) {
    if (static_cast<double>(row.round) >= start && row.*gap.field > 0) rows.push_back(row);
  }
  if (rows.size() < 10) return std::nullopt;
  Eigen::ArrayXd x(rows.size());
  Eigen::ArrayXd y(rows.size());
  for (Index i = 0; i < x.size(); ++i) {
    x[i] = std::log(static_cast<double>(rows[i].round) / last);
    y[i] = std::log(rows[i].*gap.field);
  }
  // Each row is weighted by the span of ln(round) that it stands for, as in numpy.gradient.
  const Index n = x.size();
  Eigen::ArrayXd weights(n);
  weights << x[1] - x[0], (x.tail(n - 2) - x.head(n - 2)) / 2, x[n - 1] - x[n - 2];
  weights /= weights.sum();
  const double middle = (weights * x).sum();
  const double level = (weights * y).sum();
  const double slope =
      (weights * (x - middle) * (y - level)).sum() / (weights * (x - middle).square()).sum();
  return Fit{slope, std::exp(level - slope * middle), rows[0].round};
}

}  // namespace saddle
