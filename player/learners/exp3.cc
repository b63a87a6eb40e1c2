#include "saddle/player/learners/exp3.h"

#include <cmath>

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

}  // namespace saddle
