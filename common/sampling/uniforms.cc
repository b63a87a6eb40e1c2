#include "saddle/common/sampling/uniforms.h"

#include <bit>
#include <cstring>

#include "saddle/common/base/vector_clones.h"

namespace saddle {
namespace {

using WordPacket = uint64_t __attribute__((vector_size(8 * Uniforms::kGenerators)));
using Reals = double __attribute__((vector_size(8 * Uniforms::kGenerators)));

SADDLE_VECTOR_CLONES void Generate(Uniforms::State& state, double* numbers, size_t count) {
  std::array<WordPacket, 4> packets;
  std::memcpy(packets.data(), state.data(), sizeof packets);
  for (size_t first = 0; first < count; first += Uniforms::kGenerators) {
    WordPacket result;
    internal::AdvanceXoshiro(packets, result);
    // 52 random bits make a number from 1 to 2, which then moves to the middle of its cell.
    const WordPacket bits = result >> 12 | std::bit_cast<uint64_t>(1.0);
    const Reals reals = reinterpret_cast<Reals>(bits) - (1 - 0x1p-53);
    std::memcpy(numbers + first, &reals, sizeof reals);
  }
  std::memcpy(state.data(), packets.data(), sizeof packets);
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
