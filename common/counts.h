#ifndef SADDLE_COMMON_COUNTS_H_
#define SADDLE_COMMON_COUNTS_H_

#include <cstdint>

#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/random.h"

namespace saddle {

// Exact draws of counts, in time independent of the number of trials. The arithmetic is done
// relative to the mode, so that it holds up to 1e18 trials, where a double cannot tell neighbouring
// counts apart.

int64_t DrawBinomial(int64_t trials, double probability, Random& random);

// How often each index comes up in `trials` draws in proportion to `weights`.
void DrawMultinomial(int64_t trials, const VectorView& weights, Random& random,
                     absl::Span<int64_t> counts);

}  // namespace saddle

#endif  // SADDLE_COMMON_COUNTS_H_
