// Operations on probability vectors that the learners on a simplex share.

#ifndef SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_
#define SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_

#include <cmath>

#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

inline Vector Uniform(Index size) { return Vector::Constant(size, 1 / static_cast<double>(size)); }

// Turns logits into the probabilities that they stand for, in several vectors of one size. That is
// faster than one at a time, and gives the same bits.
void ApplySoftmax(absl::Span<Vector* const> vectors);
inline void ApplySoftmax(Vector& logits) { ApplySoftmax({&logits}); }

// How far the weights' sum is from 1; NaN if one is negative. It has the same bits wherever in
// memory they lie.
[[gnu::always_inline]] inline double Excess(absl::Span<const double> weights) {
  Eigen::Array2d sums = Eigen::Array2d::Zero();
  Eigen::Array2d least = sums;
  for (size_t i = 0; i + 1 < weights.size(); i += 2) {
    const Eigen::Map<const Eigen::Array2d> pair(&weights[i]);
    sums += pair;
    least = least.min(pair);
  }
  const double odd = weights.size() % 2 == 0 ? 0 : weights.back();
  return least.minCoeff() < 0 || odd < 0 ? NAN : sums.sum() + (odd - 1);
}

inline bool IsDistribution(absl::Span<const double> weights) {
  return std::abs(Excess(weights)) <= 1e-9;
}

// Normalises weights that pass IsDistribution, and returns false for any others.
[[gnu::always_inline]] inline bool AcceptDistribution(absl::Span<double> weights) {
  const double excess = Excess(weights);
  if (std::abs(excess) <= 1e-15) return true;
  if (!IsDistribution(weights)) return false;
  for (double& weight : weights) weight /= 1 + excess;
  return true;
}

}  // namespace saddle

#endif  // SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_
