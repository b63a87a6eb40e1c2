// Probability vectors: the operations that learners share, and fast sampling from a fixed one. Also
// Gaussian noise for many numbers at once.

#ifndef SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_
#define SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_

#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/numeric/int128.h"
#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/random.h"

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

// Draws indexes in proportion to weights, in constant time each (Walker's alias method).
// An index of weight zero is never drawn.
class Categorical {
 public:
  // The weights are not negative, and not all zero.
  explicit Categorical(const VectorView& weights);

  // The high half of one product picks a slot, and the low half picks one of its two indexes.
  uint32_t Draw(Random& random) const {
    const absl::uint128 product = absl::uint128(random()) * slots_.size();
    const Slot& slot = slots_[absl::Uint128High64(product)];
    return slot.indexes[absl::Uint128Low64(product) < slot.threshold ? 0 : 1];
  }

  void Fill(Random& random, absl::Span<uint32_t> draws) const;

 private:
  struct Slot {
    uint64_t threshold;
    std::array<uint32_t, 2> indexes;
  };

  std::vector<Slot> slots_;
};

// The same for few weights and many draws, several times as fast. Twelve random bits pick a cell of
// the unit interval, and only a cell that two indexes share needs more of them.
class ByteCategorical {
 public:
  static constexpr Index kMaxWeights = 255;

  explicit ByteCategorical(const VectorView& weights);

  void Fill(Random& random, absl::Span<uint8_t> draws) const;

  const Vector& weights() const { return weights_; }

 private:
  static constexpr int kBits = 12;
  static constexpr int kCells = 1 << kBits;
  static constexpr uint8_t kShared = kMaxWeights;

  Vector weights_;
  std::vector<double> ends_;  // Where each index's interval ends, in cells.
  std::vector<uint8_t> owners_;
  std::vector<int> shared_;
};

// One draw, in time linear in the number of weights, which add up to 1. An index of weight zero is
// never drawn.
inline uint32_t DrawOne(absl::Span<const double> weights, Random& random) {
  constexpr size_t kStride = 8;
  if (weights.size() == 1) return 0;
  double left = random.Uniform();
  size_t drawn = 0;
  for (; drawn + 2 * kStride < weights.size(); drawn += kStride) {
    const double stride = Eigen::Map<const Eigen::Array<double, kStride, 1>>(&weights[drawn]).sum();
    if (left <= stride) break;
    left -= stride;
  }
  // A branch here would be mispredicted in every draw.
  for (const double weight : weights.subspan(drawn, 2 * kStride)) {
    drawn += (left -= weight) > 0 ? 1 : 0;
  }
  if (left > 0) {  // By rounding.
    while (weights[--drawn] == 0) continue;
  }
  return drawn;
}

// Adds deviation·random.Normal() to each value in turn, faster than one call for each would.
void AddNormals(double deviation, Random& random, absl::Span<double> values);

}  // namespace saddle

#endif  // SADDLE_COMMON_SAMPLING_DISTRIBUTION_H_
