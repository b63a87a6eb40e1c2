#include "saddle/server/match/aggregate.h"

#include <atomic>
#include <thread>

#include "saddle/common/sampling/counts.h"
#include "saddle/common/system/processors.h"

namespace saddle {
namespace {

// A thread takes about as long to start as a tenth of this many pairs take to draw.
constexpr Index kPairsPerThread = 20'000;

// Some neighbouring rows of the table. Each strip has its own stream and its own sums, so that the
// result does not depend on which thread draws it.
struct Strip {
  Index first;
  absl::Span<const int64_t> rounds;
  Uniforms random;
  std::vector<RewardSum> column_sums = {};
  Extremes extremes = {};
};

// `row_sums` are this strip's part, with their references set.
void PlayStrip(const ScoredBlock& row, const ScoredBlock& column, const Matrix& rewards,
               Index usual_row, Strip& strip, RewardSum* row_sums) {
  strip.column_sums.resize(column.size());
  const double* concessions = &row.concessions()[strip.first];
  DrawMultinomials(strip.rounds, column.weights, strip.random,
                   [&](Index j, absl::Span<const int64_t> counts) {
                     const double* paid = &rewards(strip.first, j);
                     const double column_concession = column.concessions()[j];
                     RewardSum sum{0, rewards(usual_row, j), 0};
                     Extremes extremes = strip.extremes;
                     for (size_t i = 0; i < counts.size(); ++i) {
                       if (counts[i] == 0) continue;
                       const auto count = static_cast<double>(counts[i]);
                       row_sums[i].deviation += count * (paid[i] - row_sums[i].reference);
                       sum.deviation += count * (paid[i] - sum.reference);
                       sum.count += counts[i];
                       extremes.Include(concessions[i] + column_concession, paid[i]);
                     }
                     strip.column_sums[j] = sum;
                     strip.extremes = extremes;
                   });
}

}  // namespace

Aggregate PlayAggregate(const ScoredBlock& row, const ScoredBlock& column, const Matrix& rewards,
                        int64_t rounds, Random& random, const Pulse& pulse) {
  std::vector<int64_t> row_rounds(row.size());
  Uniforms uniforms(random);
  DrawMultinomials({rounds}, row.weights, uniforms,
                   [&](Index i, absl::Span<const int64_t> count) { row_rounds[i] = count[0]; });
  PerSeat<Index> usual;
  row.weights.maxCoeff(&usual.row);
  column.weights.maxCoeff(&usual.column);
  Aggregate played{{std::vector<RewardSum>(row.size()), std::vector<RewardSum>(column.size())}, {}};
  for (Index i = 0; i < row.size(); ++i) {
    played.sums.row[i] = {row_rounds[i], rewards(i, usual.column), 0};
  }

  // An even number of equal strips keeps two threads equally busy.
  constexpr auto kBatch = static_cast<Index>(kMaxBatch);
  const Index parts = row.size() <= kBatch ? 1 : 2 * ((row.size() - 1) / (2 * kBatch) + 1);
  const Index height = (row.size() - 1) / parts + 1;
  std::vector<Strip> strips;
  for (Index first = 0; first < row.size(); first += height) {
    strips.push_back({first, absl::MakeSpan(row_rounds).subspan(first, height), Uniforms(random)});
  }
  std::atomic<size_t> next = 0;
  const auto work = [&](const Pulse& go_on) {
    for (size_t i = next++; i < strips.size(); i = next++) {
      PlayStrip(row, column, rewards, usual.row, strips[i], &played.sums.row[strips[i].first]);
      if (!go_on()) next = strips.size();
    }
  };
  {
    static const Index kProcessors = CountProcessors();
    std::vector<std::jthread> helpers;
    while (std::ssize(helpers) + 1 <
           std::min({kProcessors, std::ssize(strips), rewards.size() / kPairsPerThread})) {
      helpers.emplace_back(work, [] { return true; });
    }
    work(pulse);
  }
  if (!pulse()) return played;

  for (const Strip& strip : strips) {
    for (Index j = 0; j < column.size(); ++j) played.sums.column[j].Add(strip.column_sums[j]);
    played.extremes.Include(strip.extremes.worst_gap, strip.extremes.largest_reward);
  }
  return played;
}

}  // namespace saddle
