#include "saddle/player/learners/exp3.h"

#include <cmath>

#include "saddle/player/learners/entry.h"

namespace saddle {

Exp3::Exp3(Index actions, double step)
    : vertices_(actions),
      step_(step),
      strategy_(Uniform(actions)),
      losses_(Vector::Zero(actions)) {}

void Exp3::Observe(const Tally& tally) {
  const auto [action, loss] = VertexDraws::Played(tally);
  losses_[action] += loss / strategy_[action];
  ++round_;
  const auto n = static_cast<double>(strategy_.size());
  strategy_ = Softmax(-step_ * std::sqrt(std::log(n) / (n * round_)) * losses_);
}

Entry Exp3Entry() {
  return {
      .name = "exp3",
      .help = "Auer et al. (2002); only its time average converges",
      .sets = Entry::Sets::kSimplex,
      .parameters = {{"eta", 1, 1e-9, 1e9, "a factor on the textbook step size"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<Exp3>(setting.set.dimension(), values.at("eta"));
      },
  };
}

}  // namespace saddle
