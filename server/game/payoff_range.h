// Bounds the payoffs of a bilinear game, so that rewards can be scaled into [−1, 1].

#ifndef SADDLE_SERVER_GAME_PAYOFF_RANGE_H_
#define SADDLE_SERVER_GAME_PAYOFF_RANGE_H_

#include "absl/types/span.h"
#include "saddle/common/action_set.h"
#include "saddle/server/game/range.h"

namespace saddle {

// A proven range for x·Ay over two sets. It is exact where either set lists its vertices, and where
// both are centred round balls or ellipsoids. The exact range is NP-hard to find in general, so
// elsewhere this is the tightest of a few cheap bounds.
Range BoundPayoffs(const Matrix& matrix, const ActionSet& rows, const ActionSet& columns);

// The range that the payoffs would have without any that lie far from the rest: their number times
// the lower quartile of the steps from each to the next. Infinite if all are equal.
double TypicalSpread(absl::Span<const double> payoffs);

// The whole range of some payoffs, or their typical one if outliers have widened it a hundredfold.
inline double WithoutOutliers(double whole, double typical) {
  return whole < 100 * typical ? whole : typical;
}

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_RANGE_H_
