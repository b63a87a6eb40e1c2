#include "saddle/player/learners/exp3.h"

#include <cmath>

#include "saddle/player/learners/entry.h"

namespace saddle {

Exp3::Exp3(Index actions, double step)
    : VertexLearner(actions, Update::kLogits),
      rate_(step * std::sqrt(std::log(actions) / static_cast<double>(actions))),
      losses_(Vector::Zero(actions)) {}

void Exp3::Learn(double round, Index action, double reward, Vector& strategy) {
  losses_[action] += Loss(reward) / strategy[action];
  strategy = -rate_ / std::sqrt(round + 1) * losses_;
}

Entry Exp3Entry() {
  return {
      .name = "exp3",
      .help = "Auer et al. (2002); only its time average converges",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .parameters = {{"eta", 1, 1e-9, 1e9, "a factor on the textbook step size"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<Exp3>(setting.set.dimension(), values.at("eta"));
      },
  };
}

}  // namespace saddle
