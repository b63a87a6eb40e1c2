// Estimates a linear or an affine reward function from the mean rewards of a point and its probes.

#ifndef SADDLE_PLAYER_LEARNERS_PROBES_H_
#define SADDLE_PLAYER_LEARNERS_PROBES_H_

#include <algorithm>
#include <cmath>
#include <memory>

#include "saddle/common/action_set.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

// Section 2.1 of Maiti et al. (2026). `means` are the mean rewards of a point x and of the probes
// (1 − λ)·x + λ·sᵢ, where λ is `mixing`. With m₀ and mᵢ for these, the utility θ satisfies sᵢ·θ =
// (mᵢ − (1 − λ)·m₀) / λ. Returns these n values, which are θ in the frame's coordinates.
inline Vector EstimateUtility(const VectorView& means, double mixing) {
  return (means.tail(means.size() - 1).array() - means[0]) / mixing + means[0];
}

// The mean of the exploration points; the origin for the set that holds nothing else.
inline Vector Centre(const Matrix& spanner) {
  if (spanner.cols() == 0) return Vector::Zero(spanner.rows());
  return spanner.rowwise().mean();
}

// Weights for a point and its probes, of which only the probes are drawn, if there are any.
inline Vector OnlyProbes(Index count) {
  Vector weights = Vector::Ones(1 + count);
  if (count > 0) weights[0] = 0;
  return weights / weights.sum();
}

// The lower one, if there are two.
template <typename Numbers>
double Median(Numbers numbers) {
  const auto middle = numbers.begin() + (std::ssize(numbers) - 1) / 2;
  std::nth_element(numbers.begin(), middle, numbers.end());
  return *middle;
}

// A number of rounds, rounded up, and capped beyond the length of any match.
inline uint64_t ToRounds(double rounds) {
  return static_cast<uint64_t>(std::clamp(std::ceil(rounds), 1.0, 2e18));
}

// Points toward which to probe when a reward has a constant term, as costs bring. They are affinely
// independent, and as many as the set allows: its spanner, and the point furthest from the plane
// through that, unless the whole set lies in the plane.
class AffineProbes {
 public:
  AffineProbes(const ActionSet& set, const Matrix& spanner, const Matrix& dual);

  const std::shared_ptr<const Matrix>& points() const { return points_; }
  Index size() const { return points_->cols(); }

  // The last point's coefficients in the spanner, as a column; none if it is of the spanner.
  Matrix extra() const { return extra_.size() > 0 ? Matrix(extra_) : Matrix(); }

  // Takes what each point earns, give or take one constant, to what the spanner earns without it.
  // On a set within the plane the constant cannot be found, and does not matter.
  Vector WithoutConstant(const Vector& values) const;
  // For each column of coefficients in the spanner, the weights of these points, which add up to 1.
  Matrix Barycentric(Matrix coefficients) const;

 private:
  std::shared_ptr<const Matrix> points_;
  Vector extra_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_PROBES_H_
