#include "saddle/server/match/bulk_sampling.h"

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
  double won = 0;  // By the row player. In a zero-sum game this is not added up.
  double lost = 0;
};

// The wins less the losses in `count` tosses of the coin whose mean is `reward`.
double TossCoins(int64_t count, double reward, Uniforms& random) {
  int64_t wins = 0;
  DrawBinomials({count}, std::clamp((1 + reward) / 2, 0.0, 1.0), random, {&wins, 1});
  return static_cast<double>(wins - (count - wins));
}

// `row_sums` are this strip's part, with their references set. Coins add up exactly, and their
// references are zero.
template <Feedback kFeedback, bool kZeroSum>
void PlayStrip(const Mixture& row, const Mixture& column, const RewardTables& tables,
               Index usual_row, Strip& strip, RewardSum* row_sums) {
  constexpr bool kExact = kFeedback == Feedback::kExact;
  strip.column_sums.resize(column.weights.size());
  const double* best_response_values = &row.best_response_values[strip.first];
  const auto take = [&](Index j, absl::Span<const int64_t> counts) {
    const double* paid = &(*tables.row)(strip.first, j);
    const double* lost = kZeroSum ? paid : &(*tables.column)(strip.first, j);
    const double column_best_response_value = column.best_response_values[j];
    RewardSum sum{0, kExact ? (*tables.column)(usual_row, j) : 0, 0};
    Extremes extremes = strip.extremes;
    const double usual_gap = row.best_response_values[usual_row] + column_best_response_value;
    const double usual_inverse = usual_gap > 0 ? 1 / usual_gap : 0;
    const double usual_log = usual_gap > 0 ? std::log(usual_gap) : 0;
    for (size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] == 0) continue;
      const auto count = static_cast<double>(counts[i]);
      if constexpr (kExact) {
        row_sums[i].deviation += count * (paid[i] - row_sums[i].reference);
        sum.deviation += count * (lost[i] - sum.reference);
      } else {
        const double coins = TossCoins(counts[i], paid[i], strip.random);
        row_sums[i].deviation += coins;
        sum.deviation += kZeroSum ? coins : TossCoins(counts[i], lost[i], strip.random);
        strip.lost += count * lost[i];
      }
      if constexpr (!kZeroSum) {
        strip.won += count * paid[i];
        extremes.IncludeLoss(lost[i]);
      }
      sum.count += counts[i];
      const double gap = best_response_values[i] + column_best_response_value;
      extremes.Include(gap, paid[i]);
      extremes.typical_gap.AddNear(gap, count, usual_inverse, usual_log);
    }
    if constexpr (kExact) strip.lost += sum.Total();
    strip.column_sums[j] = sum;
    strip.extremes = extremes;
  };
  DrawMultinomials(strip.rounds, column.weights, strip.random, take);
}

}  // namespace

BulkRounds SampleInBulk(const PerSeat<Mixture>& mixtures, const RewardTables& tables,
                        int64_t rounds, Feedback feedback, Random& random,
                        const Heartbeat& heartbeat) {
  const Mixture& row = mixtures.row;
  const Mixture& column = mixtures.column;
  const bool exact = feedback != Feedback::kBernoulli;
  const bool is_zero_sum = tables.row == tables.column;
  const auto play_strip =
      is_zero_sum
          ? (exact ? PlayStrip<Feedback::kExact, true> : PlayStrip<Feedback::kBernoulli, true>)
          : (exact ? PlayStrip<Feedback::kExact, false> : PlayStrip<Feedback::kBernoulli, false>);
  std::vector<int64_t> row_rounds(row.weights.size());
  Uniforms uniforms(random);
  DrawMultinomials({rounds}, row.weights, uniforms,
                   [&](Index i, absl::Span<const int64_t> count) { row_rounds[i] = count[0]; });
  PerSeat<Index> usual;
  row.weights.maxCoeff(&usual.row);
  column.weights.maxCoeff(&usual.column);
  BulkRounds played{
      {std::vector<RewardSum>(row.weights.size()), std::vector<RewardSum>(column.weights.size())},
      {}};
  for (Index i = 0; i < row.weights.size(); ++i) {
    played.sums.row[i] = {row_rounds[i], exact ? (*tables.row)(i, usual.column) : 0, 0};
  }

  // An even number of equal strips keeps two threads equally busy.
  constexpr auto kBatch = static_cast<Index>(kMaxBatch);
  const Index parts =
      row.weights.size() <= kBatch ? 1 : 2 * ((row.weights.size() - 1) / (2 * kBatch) + 1);
  const Index height = (row.weights.size() - 1) / parts + 1;
  std::vector<Strip> strips;
  for (Index first = 0; first < row.weights.size(); first += height) {
    strips.push_back({first, absl::MakeSpan(row_rounds).subspan(first, height), Uniforms(random)});
  }
  const auto work = [&](size_t i) {
    play_strip(row, column, tables, usual.row, strips[i], &played.sums.row[strips[i].first]);
  };
  const Index pairs = row.weights.size() * column.weights.size();
  InParallel(strips.size(), work, pairs / kPairsPerThread, heartbeat);
  if (!heartbeat()) return played;

  for (const Strip& strip : strips) {
    for (Index j = 0; j < column.weights.size(); ++j)
      played.sums.column[j].Add(strip.column_sums[j]);
    played.earned.row += is_zero_sum ? strip.lost : strip.won;
    played.earned.column -= strip.lost;
    played.extremes.typical_gap.Add(strip.extremes.typical_gap);
    played.extremes.Include(strip.extremes.worst_gap, strip.extremes.largest_reward);
    if (!is_zero_sum) played.extremes.IncludeLoss(std::max(0.0, strip.extremes.largest_loss));
  }
  return played;
}

}  // namespace saddle
