#ifndef SADDLE_SERVER_GAME_PAYOFF_RANGE_H_
#define SADDLE_SERVER_GAME_PAYOFF_RANGE_H_

#include <algorithm>
#include <limits>

#include "absl/types/span.h"
#include "saddle/common/action_set.h"

namespace saddle {

struct Range {
  void Include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double Middle() const { return low / 2 + high / 2; }
  // Measured from the middle as it is rounded, which matters where the ends all but agree.
  double HalfWidth() const { return std::max(high - Middle(), Middle() - low); }
  double Magnitude() const { return std::max(-low, high); }

  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
};

// A proven range for x·Ay over two sets. It is exact where either set lists its vertices, and where
// both are centred round balls or ellipsoids. The exact range is NP-hard to find in general, so
// elsewhere this is the tightest of a few cheap bounds.
Range BoundPayoffs(const Matrix& matrix, const ActionSet& rows, const ActionSet& columns);

// The range that the payoffs would have without any that lie far from the rest: their number times
// the lower quartile of the steps from each to the next. Infinite if all are equal.
double TypicalSpread(absl::Span<const double> payoffs);

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_RANGE_H_
