// A seeded random generator, with an independent stream for each named purpose.

#ifndef SADDLE_COMMON_RANDOM_H_
#define SADDLE_COMMON_RANDOM_H_

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

#include "absl/strings/string_view.h"

namespace saddle {
namespace internal {

// One step of the generator. A Word is a uint64_t, or a vector of them for several side by side.
template <typename Word>
[[gnu::always_inline]] inline void AdvanceXoshiro(std::array<Word, 4>& state, Word& result) {
  auto& [a, b, c, d] = state;
  const Word sum = a + d;
  result = (sum << 23 | sum >> 41) + a;
  const Word shifted = b << 17;
  c ^= a;
  d ^= b;
  b ^= c;
  a ^= d;
  c ^= shifted;
  d = d << 45 | d >> 19;
}

}  // namespace internal

// A random bit generator (Blackman and Vigna's xoshiro256++) whose stream depends only on its
// arguments, in every process. It works with the distributions of <random> and Abseil.
class Random {
 public:
  using result_type = uint64_t;

  // Streams with different purposes are independent, even from one seed.
  Random(uint64_t seed, absl::string_view purpose);

  // A new stream, seeded from this one.
  Random Fork() {
    Random child = *this;
    for (uint64_t& word : child.state_) word = (*this)();
    return child;
  }

  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() { return std::numeric_limits<uint64_t>::max(); }

  uint64_t operator()() {
    uint64_t result = 0;
    internal::AdvanceXoshiro(state_, result);
    return result;
  }

  // Uniform on the open interval (0, 1).
  double Uniform() {
    return (static_cast<double>(static_cast<int64_t>((*this)() >> 12)) + 0.5) * 0x1p-52;
  }

  // Standard normal.
  double Normal();

 private:
  std::array<uint64_t, 4> state_{};
};

}  // namespace saddle

#endif  // SADDLE_COMMON_RANDOM_H_
