// The built-in learner `tsallis-inf`: follow-the-regularised-leader with the Tsallis entropy.

#include <algorithm>
#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

// Tsallis-INF (Zimmert and Seldin, 2021), as the public code of Ito, Luo, Tsuchiya and Wu (2025)
// plays it against itself.
//
// With L the sum of the estimates 1[a drawn]·loss / x_a, round t plays x_a = t / (η·(L_a − ν))²,
// where ν lies below every L_a and makes x add up to 1.
class TsallisInf final : public VertexLearner {
 public:
  TsallisInf(Index actions, double step)
      : VertexLearner(actions), step_(step), losses_(Vector::Zero(actions)) {}

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;

  double step_;       // η
  Vector losses_;     // L
  double level_ = 0;  // ν
};

// Newton's method from the last ν. The sum is convex and rising in ν, and at least 1 at
// min L − √t / η.
void TsallisInf::Learn(double round, Index action, double reward, Vector& strategy) {
  losses_[action] += Loss(action, reward) / strategy[action];
  const double width = std::sqrt(round + 1) / step_;
  const double least = losses_.minCoeff();
  for (int step = 0; step < 100; ++step) {
    level_ = std::min(level_, least - width);
    strategy = width / (losses_.array() - level_).max(width);  // √x
    const double excess = strategy.squaredNorm() - 1;
    if (std::abs(excess) < 1e-12) break;
    level_ -= excess * width / (2 * strategy.array().cube().sum());
  }
  strategy = strategy.cwiseAbs2();
  strategy /= strategy.sum();
}

}  // namespace

Entry TsallisInfEntry() {
  return {
      .name = "tsallis-inf",
      .help = "Zimmert and Seldin (2021)",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .parameters = {{"eta", 1, 1e-6, 1e6, "a factor on the step size"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<TsallisInf>(setting.set.dimension(), values.at("eta"));
      },
  };
}

}  // namespace saddle
