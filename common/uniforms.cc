#include "saddle/common/uniforms.h"

#include <bit>
#include <cstring>

#include "saddle/common/vector_clones.h"

namespace saddle {
namespace {

using Lanes = uint64_t __attribute__((vector_size(8 * Uniforms::kLanes)));
using Reals = double __attribute__((vector_size(8 * Uniforms::kLanes)));

SADDLE_VECTOR_CLONES void Generate(Uniforms::State& state, double* numbers, size_t count) {
  Lanes a;
  Lanes b;
  Lanes c;
  Lanes d;
  std::memcpy(&a, state[0].data(), sizeof a);
  std::memcpy(&b, state[1].data(), sizeof b);
  std::memcpy(&c, state[2].data(), sizeof c);
  std::memcpy(&d, state[3].data(), sizeof d);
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
    const Reals reals = reinterpret_cast<Reals>(bits) - (1 - 0x1p-53);
    std::memcpy(numbers + first, &reals, sizeof reals);
  }
  std::memcpy(state[0].data(), &a, sizeof a);
  std::memcpy(state[1].data(), &b, sizeof b);
  std::memcpy(state[2].data(), &c, sizeof c);
  std::memcpy(state[3].data(), &d, sizeof d);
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
