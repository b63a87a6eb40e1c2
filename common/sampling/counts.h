// Binomial and multinomial sampling for very large numbers of trials, from batches of uniform
// numbers.

#ifndef SADDLE_COMMON_SAMPLING_COUNTS_H_
#define SADDLE_COMMON_SAMPLING_COUNTS_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/random.h"

namespace saddle {

// Independent draws overlap in the processor, so they are made in batches of up to this many.
inline constexpr size_t kMaxBatch = 64;

// Numbers uniform on (0, 1), from several of Random's generators run side by side in vector
// registers.
class Uniforms {
 public:
  static constexpr size_t kGenerators = 4;
  using State = std::array<std::array<uint64_t, kGenerators>, 4>;

  // Takes its seeds from `seeds`.
  explicit Uniforms(Random& seeds);

  // Sets at least the first `count` of the batch.
  void Fill(std::array<double, kMaxBatch>& batch, size_t count);

  double One() { return single_.Uniform(); }

 private:
  State state_{};
  Random single_;
};

// Exact draws of counts, in time independent of the number of trials. The arithmetic is done
// relative to the mode, so that it holds up to 1e18 trials, where a double cannot tell neighbouring
// counts apart. Each call makes a batch of at most kMaxBatch draws.

// One binomial draw for each number of trials.
void DrawBinomials(absl::Span<const int64_t> trials, double probability, Uniforms& random,
                   absl::Span<int64_t> successes);

// One multinomial draw for each number of trials, in proportion to `weights`. `take(i, counts)` is
// told how often index i came up in each; it is skipped where i came up in none.
using TakeCounts = absl::FunctionRef<void(Index, absl::Span<const int64_t>)>;
void DrawMultinomials(absl::Span<const int64_t> trials, const VectorView& weights, Uniforms& random,
                      TakeCounts take);

}  // namespace saddle

#endif  // SADDLE_COMMON_SAMPLING_COUNTS_H_
