#include "saddle/server/game/payoff_matrix.h"

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/factorizations.h"
#include "saddle/common/system/matrix_product.h"

namespace saddle {
namespace {

class DensePayoffs final : public PayoffMatrix {
 public:
  explicit DensePayoffs(Matrix matrix) : payoff_vectors_{-matrix.transpose(), std::move(matrix)} {}

  Vector PayoffVector(Seat seat, const VectorView& action) const override {
    const Matrix& payoff_vectors = payoff_vectors_[seat];
    if (2 * (action.array() != 0).count() > action.size()) return payoff_vectors * action;
    Vector payoff_vector = Vector::Zero(payoff_vectors.rows());  // Vertices are mostly zeros.
    AddSparseProduct(payoff_vectors, action, payoff_vector);
    return payoff_vector;
  }

  void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                     Eigen::Ref<Matrix> payoff_vectors) const override {
    // Leaving out the terms that are zero changes no bit.
    if (actions.rows() < 64 || 16 * (actions.col(0).array() != 0).count() > actions.rows() ||
        16 * (actions.array() != 0).count() > actions.size()) {
      return MultiplyEach(payoff_vectors_[seat], actions.data(), actions.cols(),
                          payoff_vectors.data());
    }
    payoff_vectors.setZero();
    for (Index j = 0; j < actions.cols(); ++j)
      AddSparseProduct(payoff_vectors_[seat], actions.col(j), payoff_vectors.col(j));
  }

  const Matrix* UnitPayoffVectors(Seat seat) const override { return &payoff_vectors_[seat]; }

 private:
  PerSeat<Matrix> payoff_vectors_;
};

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

std::unique_ptr<PayoffMatrix> MakeDensePayoffs(Matrix matrix) {
  return std::make_unique<DensePayoffs>(std::move(matrix));
}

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
