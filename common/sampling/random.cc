// Derives a random stream's state from a seed and the name of its purpose.

#include "saddle/common/random.h"

#include "absl/strings/str_cat.h"
#include "saddle/common/sampling/normals.h"
#include "saddle/common/system/secrets.h"

namespace saddle {

Random::Random(uint64_t seed, absl::string_view purpose)
    : state_(Sha256(absl::StrCat("stream/", seed, "/", purpose))) {}

double Random::Normal() {
  double value = 0;
  AddNormals(1, *this, {&value, 1});
  return value;
}

}  // namespace saddle
