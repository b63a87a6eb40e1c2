// A payoff matrix, and the range of its payoffs over two sets.

#ifndef SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_
#define SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "saddle/common/action_set.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"

namespace saddle {

// The largest size of a payoff, in a file or from a function.
inline constexpr double kMaxPayoff = 1e100;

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

// The matrix A of the row player's payoff x·Ay.
class PayoffMatrix {
 public:
  virtual ~PayoffMatrix() = default;

  // The payoff vector of an action of `seat`: Ay for the column player's, and −Aᵀx for the row
  // player's. The other seat's payoff is the product of this with its own action.
  virtual Vector PayoffVector(Seat seat, const VectorView& action) const = 0;
  // The same for each column. A payoff vector has the same bits however many columns there are.
  virtual void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                             Eigen::Ref<Matrix> payoff_vectors) const = 0;
  // The payoff vector of each unit vector, as a column; null unless the matrix is dense.
  virtual const Matrix* UnitPayoffVectors(Seat /*seat*/) const { return nullptr; }
};

// Keeps the matrix and its transpose.
std::unique_ptr<PayoffMatrix> MakeDensePayoffs(Matrix matrix);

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

#endif  // SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_
