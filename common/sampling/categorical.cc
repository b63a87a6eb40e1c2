#include "saddle/common/sampling/categorical.h"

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

uint32_t DrawOne(const VectorView& weights, Random& random) {
  double left = random.Uniform();
  uint32_t drawn = 0;
  for (uint32_t i = 0; i < weights.size() && left > 0; ++i) {
    if (weights[i] > 0) drawn = i;
    left -= weights[i];
  }
  return drawn;
}

}  // namespace saddle
