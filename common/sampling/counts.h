// Binomial and multinomial sampling for very large numbers of trials.

#ifndef SADDLE_COMMON_SAMPLING_COUNTS_H_
#define SADDLE_COMMON_SAMPLING_COUNTS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/sampling/uniforms.h"

namespace saddle {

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
