#include "saddle/common/sampling/distribution.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <numeric>

#include "saddle/common/system/processors.h"

namespace saddle {
namespace {

constexpr Index kPacketSize = 4;
using DoublePacket = double __attribute__((vector_size(8 * kPacketSize)));
using BitsPacket = uint64_t __attribute__((vector_size(8 * kPacketSize)));

[[gnu::always_inline]] inline void Load(const double* from, DoublePacket& to) {
  std::memcpy(&to, from, sizeof to);
}
[[gnu::always_inline]] inline void Store(const DoublePacket& from, double* to) {
  std::memcpy(to, &from, sizeof from);
}

// Replaces each x ≤ 0 with eˣ, to about two roundings; with 0 if that is below 1e-307.
//
// It is 2ᵏ·eʳ, for the whole number k nearest to x / ln 2, and Taylor's series of eʳ up to r¹³.
[[gnu::always_inline]] inline void Exponentiate(DoublePacket& x) {
  constexpr double kLog2High = 0x1.62e42feep-1;  // Its product with k is exact.
  constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
  constexpr double kRounder = 0x1.8p52;  // A sum with it has a whole number in its lowest bits.
  constexpr std::array<double, 14> kTerms = [] {
    std::array<double, 14> terms = {1};
    for (size_t i = 1; i < terms.size(); ++i) terms[i] = terms[i - 1] / static_cast<double>(i);
    return terms;
  }();
  const DoublePacket shifted = x * std::numbers::log2e + kRounder;
  const DoublePacket k = shifted - kRounder;
  const DoublePacket r = (x - k * kLog2High) - k * kLog2Low;
  const DoublePacket r2 = r * r;
  const DoublePacket r4 = r2 * r2;
  // Estrin's scheme, whose products need not wait for one another.
  const DoublePacket low = (kTerms[2] + kTerms[3] * r) + (kTerms[4] + kTerms[5] * r) * r2;
  const DoublePacket middle = (kTerms[6] + kTerms[7] * r) + (kTerms[8] + kTerms[9] * r) * r2;
  const DoublePacket high = (kTerms[10] + kTerms[11] * r) + (kTerms[12] + kTerms[13] * r) * r2;
  const DoublePacket series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const auto power =
      reinterpret_cast<DoublePacket>((reinterpret_cast<BitsPacket>(shifted) + 1023) << 52);
  x = x < -707 ? DoublePacket{} : series * power;
}

// Calls `change` on packets that cover the numbers. The last may overlap the one before it, and
// both then start from the numbers as they were.
template <typename Change>
[[gnu::always_inline]] inline void ChangePackets(double* numbers, Index size, Change change) {
  DoublePacket last;
  Load(numbers + size - kPacketSize, last);
  for (Index i = 0; i + kPacketSize < size; i += kPacketSize) {
    DoublePacket each;
    Load(numbers + i, each);
    change(each);
    Store(each, numbers + i);
  }
  change(last);
  Store(last, numbers + size - kPacketSize);
}

// Each stage waits for the one before it. So each is done for all the vectors, which the processor
// can then overlap.
[[gnu::flatten]] SADDLE_VECTOR_CLONES void SoftmaxInPackets(absl::Span<Vector* const> vectors) {
  const Index size = vectors[0]->size();
  for (Vector* vector : vectors) {
    const double top = vector->maxCoeff();
    ChangePackets(vector->data(), size, [&](DoublePacket& packet) { packet -= top; });
  }
  for (Vector* vector : vectors)
    ChangePackets(vector->data(), size, [](DoublePacket& packet) { Exponentiate(packet); });
  for (Vector* vector : vectors) {
    const double share = 1 / vector->sum();
    ChangePackets(vector->data(), size, [&](DoublePacket& packet) { packet *= share; });
  }
}

}  // namespace

void ApplySoftmax(absl::Span<Vector* const> vectors) {
  if (vectors[0]->size() >= kPacketSize) return SoftmaxInPackets(vectors);
  for (Vector* logits : vectors) {
    const double top = logits->maxCoeff();
    double total = 0;
    for (double& logit : *logits) total += logit = std::exp(logit - top);
    *logits *= 1 / total;
  }
}

Categorical::Categorical(const VectorView& weights) : slots_(weights.size()) {
  Vector mass = weights * (static_cast<double>(weights.size()) / weights.sum());
  Index heaviest = 0;
  mass.maxCoeff(&heaviest);
  std::vector<uint32_t> light;
  std::vector<uint32_t> heavy;
  for (uint32_t i = 0; i < slots_.size(); ++i) {
    (mass[i] < 1 ? light : heavy).push_back(i);
    const uint32_t whole = mass[i] > 0 ? i : static_cast<uint32_t>(heaviest);
    slots_[i] = {0, {whole, whole}};
  }
  // Each light index fills the rest of its slot from a heavy one.
  while (!light.empty() && !heavy.empty()) {
    const uint32_t own = light.back();
    const uint32_t alias = heavy.back();
    light.pop_back();
    slots_[own] = {static_cast<uint64_t>(mass[own] * 0x1p64), {own, alias}};
    mass[alias] = (mass[alias] - 1) + mass[own];
    if (mass[alias] < 1) {
      heavy.pop_back();
      light.push_back(alias);
    }
  }
}

void Categorical::Fill(Random& random, absl::Span<uint32_t> draws) const {
  Random local = random;  // A copy stays in registers.
  for (uint32_t& draw : draws) draw = Draw(local);
  random = local;
}

ByteCategorical::ByteCategorical(const VectorView& weights)
    : weights_(weights), ends_(weights.size()), owners_(kCells, kShared) {
  std::partial_sum(weights.begin(), weights.end(), ends_.begin());
  const double total = ends_.back();
  int first = 0;  // The first cell that no earlier stretch reaches into.
  for (size_t i = 0; i < ends_.size(); ++i) {
    ends_[i] = ends_[i] / total * kCells;
    const auto last = static_cast<int>(ends_[i]);
    std::fill_n(owners_.data() + first, last - first, i);
    if (last >= first && ends_[i] > last) shared_.push_back(last);
    first = static_cast<int>(std::ceil(ends_[i]));
  }
}

void ByteCategorical::Fill(Random& random, absl::Span<uint8_t> draws) const {
  constexpr ptrdiff_t kDrawsPerWord = 64 / kBits;
  // A store of a byte might change anything in memory, so the loop keeps all in registers.
  Random local = random.Fork();
  const uint8_t* owners = owners_.data();
  uint8_t* draw = draws.begin();
  uint8_t* const end = draws.end();
  for (; end - draw >= kDrawsPerWord; draw += kDrawsPerWord) {
    const uint64_t word = local();
#pragma GCC unroll 5
    for (int i = 0; i < kDrawsPerWord; ++i) draw[i] = owners[word >> (kBits * i) & (kCells - 1)];
  }
  while (draw < end) *draw++ = owners[random() & (kCells - 1)];
  // Each of these fell somewhere in the shared cells, all equally likely.
  for (draw = draws.begin();
       (draw = static_cast<uint8_t*>(std::memchr(draw, kShared, end - draw))) != nullptr;) {
    const int cell = shared_[absl::Uint128High64(absl::uint128(random()) * shared_.size())];
    const double place = random.Uniform();
    *draw = std::ranges::partition_point(ends_, [&](double stop) { return stop - cell < place; }) -
            ends_.begin();
  }
}

}  // namespace saddle
