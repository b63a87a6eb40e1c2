#ifndef SADDLE_PLAYER_LEARNERS_PROBES_H_
#define SADDLE_PLAYER_LEARNERS_PROBES_H_

#include <algorithm>
#include <cmath>
#include <memory>

#include "saddle/player/learner.h"

namespace saddle {

// Section 2.1 of Maiti et al. (2026). The tally is of a point x and of the probes (1 − λ)·x + λ·sᵢ,
// where λ is `mixing`. With m₀ and mᵢ their mean rewards, the utility θ satisfies
// sᵢ·θ = (mᵢ − (1 − λ)·m₀) / λ. Returns these n values, which are θ in the frame's coordinates.
inline Vector EstimateUtility(const Tally& tally, double mixing) {
  const Vector means = tally.Means();
  return (means.tail(means.size() - 1).array() - means[0]) / mixing + means[0];
}

// The point with probability ½, and otherwise one of the probes, uniformly.
inline Plan DrawProbes(const Vector& point, const std::shared_ptr<const Matrix>& spanner,
                       double mixing, uint64_t rounds) {
  Vector weights = Vector::Ones(spanner->cols() + 1);
  weights[0] = static_cast<double>(std::max<Index>(spanner->cols(), 1));
  return Plan::Draw(point, weights / weights.sum(), rounds).WithBlends(spanner, mixing);
}

// A number of rounds, rounded up, and capped beyond the length of any match.
inline uint64_t ToRounds(double rounds) {
  return static_cast<uint64_t>(std::clamp(std::ceil(rounds), 1.0, 2e18));
}

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_PROBES_H_
