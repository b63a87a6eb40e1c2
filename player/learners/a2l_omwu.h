// The built-in learner `a2l-omwu`: it plays the running average of optimistic multiplicative
// weights.

#ifndef SADDLE_PLAYER_LEARNERS_A2L_OMWU_H_
#define SADDLE_PLAYER_LEARNERS_A2L_OMWU_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

// After Cai, Luo, Wei and Zheng (2025), reconstructed from secondary accounts: optimistic
// multiplicative weights, whose running average is what is played.
//
// Phase t draws t⁴ rounds from (1 − 1/t)·x̄ + uniform/t, takes each action's mean reward as U_t, and
// steps on t·U_t − (t − 1)·U_{t−1}.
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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_A2L_OMWU_H_
