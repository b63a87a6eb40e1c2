// The built-in learner `smoothed-response`: smoothed best-response dynamics on a simplex.

#include <algorithm>
#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

// The paper gives no practical constants. These are Saddle's. At the others, its theorem needs h ≥
// 40,000, so it does not cover these.
struct SmoothedResponseOptions {
  double temperature = 0.1;  // τ
  double step = 1;           // α
  double offset = 10;        // h
  double power = 0.5;        // z
  double lag = 0.01;         // c
};

// Algorithm 1 of Chen, Zhang, Mazumdar, Ozdaglar and Wierman (2023). With α_k = α / (k + h)^z, and
// from q = 0, round k sets π ← π + c·α_k·(softmax(q/τ) − π), draws a from π, and sets
// q_a ← q_a + α_k·(r − q_a). It tends to the logit equilibrium of temperature τ, and not to Nash's.
class SmoothedResponse final : public VertexLearner {
 public:
  SmoothedResponse(Index actions, const SmoothedResponseOptions& options)
      : VertexLearner(actions), options_(options), values_(Vector::Zero(actions)) {}

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;
  double Rate(double round) const;

  SmoothedResponseOptions options_;
  Vector values_;  // q
  Vector response_;
};

// Above 1, a step would leave the simplex.
double SmoothedResponse::Rate(double round) const {
  return std::min(1.0, options_.step / std::pow(round + options_.offset, options_.power));
}

void SmoothedResponse::Learn(double round, Index action, double reward, Vector& strategy) {
  values_[action] += Rate(round) * (reward - values_[action]);
  response_ = values_ / options_.temperature;
  ApplySoftmax(response_);
  strategy += options_.lag * Rate(round + 1) * (response_ - strategy);
}

}  // namespace

Entry SmoothedResponseEntry() {
  constexpr SmoothedResponseOptions kUsual;
  return {
      .name = "smoothed-response",
      .help = "Chen et al. (2023); tends to a logit equilibrium",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .takes_any_scale = true,
      .parameters = {{"tau", kUsual.temperature, 1e-9, 1e9, "temperature, in units of reward"},
                     {"alpha", kUsual.step, 1e-9, 1e9, "the step is alpha / (round + h)^z"},
                     {"h", kUsual.offset, 0, 1e18, "see alpha"},
                     {"z", kUsual.power, 0, 1, "see alpha"},
                     {"c", kUsual.lag, 1e-9, 1, "the strategy's step, as a share of the values'"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<SmoothedResponse>(
            setting.set.dimension(),
            SmoothedResponseOptions{values.at("tau"), values.at("alpha"), values.at("h"),
                                    values.at("z"), values.at("c")});
      },
  };
}

}  // namespace saddle
