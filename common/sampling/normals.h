// Adds Gaussian noise to many numbers at once.

#ifndef SADDLE_COMMON_SAMPLING_NORMALS_H_
#define SADDLE_COMMON_SAMPLING_NORMALS_H_

#include "absl/types/span.h"
#include "saddle/common/random.h"

namespace saddle {

// Adds deviation·random.Normal() to each value in turn, faster than one call for each would.
void AddNormals(double deviation, Random& random, absl::Span<double> values);

}  // namespace saddle

#endif  // SADDLE_COMMON_SAMPLING_NORMALS_H_
