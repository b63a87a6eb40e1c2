// The built-in learner `ix-omd`: online mirror descent on a simplex, with implicit exploration.

#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

// After Cai, Luo, Wei and Zheng (2023), reconstructed from secondary accounts: mirror descent with
// implicit exploration and a vanishing entropy term.
//
// It takes a step of size t^(−5/8) in relative entropy, on the loss estimate
// 1[a drawn]·loss / (x_a + t^(−3/8)) + t^(−1/8)·ln x_a, and keeps x_a ≥ 1/(n·t²).
class IxOmd final : public VertexLearner {
 public:
  using VertexLearner::VertexLearner;

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;
};

// The nearest distribution in relative entropy with no entry below `floor`: the entries that are
// not at the floor shrink in proportion.
void LiftToFloor(Vector& distribution, double floor) {
  double factor = 1;
  for (Index before = 0;;) {
    const auto low = factor * distribution.array() < floor;
    if (low.count() <= before) break;
    before = low.count();
    factor = (1 - floor * static_cast<double>(before)) / low.select(0, distribution).sum();
  }
  distribution = (factor * distribution).cwiseMax(floor);
}

void IxOmd::Learn(double round, Index action, double reward, Vector& strategy) {
  const double entropy = std::pow(round, -1.0 / 8);
  const double exploration = entropy * entropy * entropy;  // t^(−3/8)
  const double step = exploration * entropy * entropy;     // t^(−5/8)
  const double estimate = Loss(action, reward) / (strategy[action] + exploration);
  for (double& logit : strategy) logit = (1 - step * entropy) * std::log(logit);
  strategy[action] -= step * estimate;
  ApplySoftmax(strategy);
  LiftToFloor(strategy, 1 / (static_cast<double>(strategy.size()) * (round + 1) * (round + 1)));
}

}  // namespace

Entry IxOmdEntry() {
  return {
      .name = "ix-omd",
      .help = "a reconstruction of Cai et al. (2023)",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<IxOmd>(setting.set.dimension());
      },
  };
}

}  // namespace saddle
