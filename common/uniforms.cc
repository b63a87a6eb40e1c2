#include "saddle/common/uniforms.h"

#include <bit>

#include "saddle/common/vector_clones.h"

namespace saddle {
namespace {

using Lanes = uint64_t __attribute__((vector_size(8 * Uniforms::kLanes), aligned(8)));
using Reals = double __attribute__((vector_size(8 * Uniforms::kLanes), aligned(8)));

SADDLE_VECTOR_CLONES void Generate(Uniforms::State& state, double* numbers, size_t count) {
  Lanes* words = reinterpret_cast<Lanes*>(state.data());
  Lanes a = words[0];
  Lanes b = words[1];
  Lanes c = words[2];
  Lanes d = words[3];
  for (size_t first = 0; first < count; first += Uniforms::kLanes) {
    const Lanes sum = a + d;
    const Lanes result = (sum << 23 | sum >> 41) + a;
    const Lanes shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = d << 45 | d >> 19;
    // 52 random bits make a number from 1 to 2, which then moves to the middle of its cell in (0,
    // 1).
    const Lanes bits = result >> 12 | std::bit_cast<uint64_t>(1.0);
    *reinterpret_cast<Reals*>(numbers + first) = reinterpret_cast<Reals>(bits) - (1 - 0x1p-53);
  }
  words[0] = a;
  words[1] = b;
  words[2] = c;
  words[3] = d;
}

}  // namespace

Uniforms::Uniforms(Random& seeds) : single_(seeds.Fork()) {
  for (auto& words : state_) {
    for (uint64_t& word : words) word = seeds();
  }
}

void Uniforms::Fill(std::array<double, kMaxBatch>& batch, size_t count) {
  Generate(state_, batch.data(), count);
}

}  // namespace saddle
