#include "saddle/server/match/aggregate.h"

#include "saddle/common/counts.h"

namespace saddle {

Aggregate PlayAggregate(const ScoredBlock& row, const ScoredBlock& column, const Matrix& rewards,
                        int64_t rounds, Random& random) {
  Aggregate played{{std::vector<RewardSum>(row.size()), std::vector<RewardSum>(column.size())}, {}};
  std::vector<int64_t> totals(column.size());
  std::vector<int64_t> counts(row.size());
  DrawMultinomial(rounds, column.weights, random, absl::MakeSpan(totals));
  for (Index j = 0; j < column.size(); ++j) {
    DrawMultinomial(totals[j], row.weights, random, absl::MakeSpan(counts));
    for (Index i = 0; i < row.size(); ++i) {
      if (counts[i] == 0) continue;
      played.sums.row[i].Add({counts[i], rewards(i, j), 0});
      played.sums.column[j].Add({counts[i], rewards(i, j), 0});
      played.extremes.Include(row.concessions()[i] + column.concessions()[j], rewards(i, j));
    }
  }
  return played;
}

}  // namespace saddle
