// Derives a random stream's state from a seed and the name of its purpose, and draws Gaussian
// noise.

#include "saddle/common/random.h"

#include <array>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

// Marsaglia and Tsang's (2000) ziggurat covers the half-normal density with layers of equal area.
// Gradient steps wait for these draws, which take half the time of Abseil's.
class Ziggurat {
 public:
  Ziggurat() {
    const double area = kTail * Density(kTail) +
                        std::sqrt(std::numbers::pi / 2) * std::erfc(kTail / std::numbers::sqrt2);
    widths_[0] = area / Density(kTail);  // The lowest layer is widened by the area of the tail.
    widths_[1] = kTail;
    for (size_t i = 1; i + 1 < kLayers; ++i)
      widths_[i + 1] = std::sqrt(-2 * std::log(Density(widths_[i]) + area / widths_[i]));
    for (size_t i = 0; i <= kLayers; ++i) heights_[i] = Density(widths_[i]);
  }

  // The lowest 8 bits of one word choose a layer, and the highest 53 a signed point in it.
  [[gnu::always_inline]] double Draw(Random& random) const {
    while (true) {
      const uint64_t bits = random();
      const size_t layer = bits % kLayers;
      const double x =
          static_cast<double>(static_cast<int64_t>(bits) >> 11) * 0x1p-52 * widths_[layer];
      if (std::abs(x) < widths_[layer + 1]) [[likely]]
        return x;
      if (layer == 0) return std::copysign(DrawTail(random), x);
      const double rise = random.Uniform() * (heights_[layer + 1] - heights_[layer]);
      if (heights_[layer] + rise < Density(x)) return x;
    }
  }

 private:
  static constexpr size_t kLayers = 256;
  // Where the tail begins. With this value the highest layer ends exactly at the mode.
  static constexpr double kTail = 3.6541528853610088;

  static double Density(double x) { return std::exp(-x * x / 2); }

  // Marsaglia's (1964) rejection from an exponential.
  [[gnu::always_inline]] static double DrawTail(Random& random) {
    while (true) {
      const double excess = -std::log(random.Uniform()) / kTail;
      if (-2 * std::log(random.Uniform()) > excess * excess) return kTail + excess;
    }
  }

  std::array<double, kLayers + 1> widths_{};
  std::array<double, kLayers + 1> heights_{};
};

}  // namespace

void AddNormals(double deviation, Random& random, absl::Span<double> values) {
  static const Ziggurat kZiggurat;
  Random local = random;  // So that its state stays in registers.
  for (double& value : values) value += deviation * kZiggurat.Draw(local);
  random = local;
}

Random::Random(uint64_t seed, absl::string_view purpose)
    : state_(Sha256(absl::StrCat("stream/", seed, "/", purpose))) {}

double Random::Normal() {
  double value = 0;
  AddNormals(1, *this, {&value, 1});
  return value;
}

}  // namespace saddle
