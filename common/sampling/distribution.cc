#include "saddle/common/sampling/distribution.h"

#include <array>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "saddle/common/base/vector_clones.h"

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

}  // namespace saddle
