#include "saddle/common/sampling/categorical.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace saddle {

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
