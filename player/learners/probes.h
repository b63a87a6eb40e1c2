// Estimates a linear reward function from the mean rewards of a point and its probes.

#ifndef SADDLE_PLAYER_LEARNERS_PROBES_H_
#define SADDLE_PLAYER_LEARNERS_PROBES_H_

#include <algorithm>
#include <cmath>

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

// A number of rounds, rounded up, and capped beyond the length of any match.
inline uint64_t ToRounds(double rounds) {
  return static_cast<uint64_t>(std::clamp(std::ceil(rounds), 1.0, 2e18));
}

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_PROBES_H_
