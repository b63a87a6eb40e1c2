// The built-in learner `a2l-omwu`: it plays the running average of optimistic multiplicative
// weights.

#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// After Cai, Luo, Wei and Zheng (2025), reconstructed from secondary accounts: optimistic
// multiplicative weights, whose running average is what is played.
//
// Phase t draws t⁴ rounds from (1 − 1/t)·x̄ + uniform/t, takes each action's mean reward as U_t, and
// steps on t·U_t − (t − 1)·U_{t−1}.
//
// One account of the paper has d·t⁴ rounds in a phase, for d actions, and a step of at most 1/12.
// The default step here is 1/6.
class A2lOmwu final : public Learner {
 public:
  A2lOmwu(Index actions, double step);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  VertexDraws vertices_;
  double step_;
  Vector average_;
  Vector previous_cumulative_;
  double phase_ = 1;
};

A2lOmwu::A2lOmwu(Index actions, double step)
    : vertices_(actions),
      step_(step),
      average_(Uniform(actions)),
      previous_cumulative_(Vector::Zero(actions)) {}

Plan A2lOmwu::Propose() {
  return vertices_.From(average_ + (Uniform(average_.size()) - average_) / phase_,
                        ToRounds(std::pow(phase_, 4)));
}

void A2lOmwu::Observe(const Tally& tally) {
  const Vector cumulative = phase_ * tally.Means().tail(average_.size());
  const Vector prediction = cumulative - previous_cumulative_;
  previous_cumulative_ = cumulative;
  ++phase_;
  Vector iterate = step_ * (cumulative + prediction);
  ApplySoftmax(iterate);
  average_ += (iterate - average_) / phase_;
}

}  // namespace

Entry A2lOmwuEntry() {
  return {
      .name = "a2l-omwu",
      .help = "a reconstruction of Cai et al. (2025)",
      .sets = Entry::Sets::kSimplex,
      .parameters = {{"eta", 1.0 / 6, 1e-9, 1e9, "step size"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<A2lOmwu>(setting.set.dimension(), values.at("eta"));
      },
  };
}

}  // namespace saddle
