// Derives a random stream's state from a seed and the name of its purpose.

#include "saddle/common/random.h"

#include "absl/random/gaussian_distribution.h"
#include "absl/strings/str_cat.h"
#include "saddle/common/sampling/normals.h"
#include "saddle/common/system/secrets.h"

namespace saddle {

Random::Random(uint64_t seed, absl::string_view purpose)
    : state_(Sha256(absl::StrCat("stream/", seed, "/", purpose))) {}

double Random::Normal() { return absl::gaussian_distribution<double>()(*this); }

[[gnu::flatten]] void AddNormals(double deviation, Random& random, absl::Span<double> values) {
  Random local = random;  // So that its state stays in registers.
  for (double& value : values) value += deviation * absl::gaussian_distribution<double>()(local);
  random = local;
}

}  // namespace saddle
