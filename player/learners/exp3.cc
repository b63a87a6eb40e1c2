// The built-in learner `exp3`: exponential weights for the adversarial bandit.

#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

// EXP3 (Auer, Cesa-Bianchi, Freund and Schapire, 2002), in its form for losses and an unknown
// horizon: exponential weights on importance-weighted losses, at the rate step·√(ln n / (n·t)). Its
// regret vanishes, so its time average converges. Its strategy spirals away from a mixed
// equilibrium.
class Exp3 final : public VertexLearner {
 public:
  Exp3(Index actions, double step);

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;

  double rate_;
  Vector losses_;  // The sums of the estimates.
};

Exp3::Exp3(Index actions, double step)
    : VertexLearner(actions, Update::kLogits),
      rate_(step * std::sqrt(std::log(actions) / static_cast<double>(actions))),
      losses_(Vector::Zero(actions)) {}

void Exp3::Learn(double round, Index action, double reward, Vector& strategy) {
  losses_[action] += Loss(action, reward) / strategy[action];
  strategy = -rate_ / std::sqrt(round + 1) * losses_;
}

}  // namespace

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
