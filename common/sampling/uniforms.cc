#include "saddle/common/sampling/uniforms.h"

#include <bit>
#include <cstring>

#include "saddle/common/base/vector_clones.h"

namespace saddle {
namespace {

using Lanes = uint64_t __attribute__((vector_size(8 * Uniforms::kLanes)));
using Reals = double __attribute__((vector_size(8 * Uniforms::kLanes)));

SADDLE_VECTOR_CLONES void Generate(Uniforms::State& state, double* numbers, size_t count) {
  std::array<Lanes, 4> lanes;
  std::memcpy(lanes.data(), state.data(), sizeof lanes);
  for (size_t first = 0; first < count; first += Uniforms::kLanes) {
    Lanes result;
    internal::AdvanceXoshiro(lanes, result);
    // 52 random bits make a number from 1 to 2, which then moves to the middle of its cell.
    const Lanes bits = result >> 12 | std::bit_cast<uint64_t>(1.0);
    const Reals reals = reinterpret_cast<Reals>(bits) - (1 - 0x1p-53);
    std::memcpy(numbers + first, &reals, sizeof reals);
  }
  std::memcpy(state.data(), lanes.data(), sizeof lanes);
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
