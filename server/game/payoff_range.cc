#include "saddle/server/game/payoff_range.h"

#include <cmath>
#include <optional>
#include <vector>

#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/spectrum.h"
#include "saddle/server/game/payoff_matrix.h"

namespace saddle {
namespace {

Range Extent(const ActionSet& set, const VectorView& direction) {
  return {-set.Support(-direction), set.Support(direction)};
}

Range Intersect(const Range& first, const Range& second) {
  return {std::max(first.low, second.low), std::min(first.high, second.high)};
}

// In the next two, `own` is the set of the matrix's columns and `other` that of its rows.

std::optional<Range> OverVertices(const Matrix& matrix, const ActionSet& own,
                                  const ActionSet& other) {
  const auto payoffs = MakeDensePayoffs(matrix);
  Range range;
  const bool listed = own.ForEachVertex([&](const Vector& vertex) {
    const Range extent = Extent(other, payoffs->PayoffVector(Seat::kColumn, vertex));
    range.Include(extent.low);
    range.Include(extent.high);
  });
  return listed ? std::optional(range) : std::nullopt;
}

// Bounds the contribution of each of one's own coordinates apart, measured from the lower corner of
// the bounding box and again from its centre.
Range ByCoordinates(const Matrix& matrix, const ActionSet& own, const ActionSet& other) {
  Vector low(own.dimension());
  Vector high(own.dimension());
  for (Index i = 0; i < own.dimension(); ++i) {
    const Range extent = Extent(other, matrix.col(i));
    low[i] = extent.low;
    high[i] = extent.high;
  }
  const BoundingBox box = FindBoundingBox(own);
  const Range corner = Extent(other, matrix * box.lower);
  const Range centre = Extent(other, matrix * ((box.lower + box.upper) / 2));
  const double spread = (box.upper - box.lower).dot(high.cwiseMax(-low)) / 2;
  return Intersect({corner.low - own.Support(-low) - box.lower.dot(low),
                    corner.high + own.Support(high) - box.lower.dot(high)},
                   {centre.low - spread, centre.high + spread});
}

double SpectralNorm(Matrix matrix) {
  const double largest = matrix.cwiseAbs().maxCoeff();
  if (largest == 0) return 0;
  matrix /= largest;
  if (matrix.rows() > matrix.cols()) matrix.transposeInPlace();
  return largest * std::sqrt(Eigenvalues(matrix * matrix.transpose()).maxCoeff());
}

// With centres c and d, x·Ay = x·Ad + c·Ay − c·Ad + (x − c)·A(y − d), and the last term is at most
// the norm of A between the two enclosing ellipsoids.
Range ByEllipsoids(const Matrix& matrix, const ActionSet& rows, const ActionSet& columns) {
  const Enclosure left = rows.Enclose();
  const Enclosure right = columns.Enclose();
  Matrix between = matrix;
  if (left.rotation) between = left.rotation->transpose() * between;
  if (right.rotation) between = between * *right.rotation;
  const double spread = SpectralNorm(left.radii.asDiagonal() * between * right.radii.asDiagonal());
  const Range first = Extent(rows, matrix * right.center);
  const Range second = Extent(columns, matrix.transpose() * left.center);
  const double centre = left.center.dot(matrix * right.center);
  return {first.low + second.low - centre - spread, first.high + second.high - centre + spread};
}

}  // namespace

Range BoundPayoffs(const Matrix& matrix, const ActionSet& rows, const ActionSet& columns) {
  if (const auto exact = OverVertices(matrix, columns, rows)) return *exact;
  const Matrix transposed = matrix.transpose();
  if (const auto exact = OverVertices(transposed, rows, columns)) return *exact;
  return Intersect(
      ByEllipsoids(matrix, rows, columns),
      Intersect(ByCoordinates(matrix, columns, rows), ByCoordinates(transposed, rows, columns)));
}

double TypicalSpread(absl::Span<const double> payoffs) {
  // A sample will do. The stride shares no factor with the sides of most matrices.
  const size_t stride = payoffs.size() / 200'000 * 6 + 1;
  std::vector<double> sample;
  for (size_t i = 0; i < payoffs.size(); i += stride) sample.push_back(payoffs[i]);
  std::ranges::sort(sample);
  std::vector<double> steps;
  for (size_t i = 1; i < sample.size(); ++i) {
    const double step = sample[i] - sample[i - 1];
    if (step > 1e-12 * std::abs(sample[i])) steps.push_back(step);
  }
  if (steps.empty()) return HUGE_VAL;
  std::ranges::sort(steps);
  return static_cast<double>(steps.size()) * steps[(steps.size() - 1) / 4];
}

}  // namespace saddle
