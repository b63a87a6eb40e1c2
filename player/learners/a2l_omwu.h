#ifndef SADDLE_PLAYER_LEARNERS_A2L_OMWU_H_
#define SADDLE_PLAYER_LEARNERS_A2L_OMWU_H_

#include "saddle/player/learners/vertex_draws.h"

namespace saddle {

// After Cai, Luo, Wei and Zheng (2025), reconstructed from secondary accounts: optimistic
// multiplicative weights, whose running average is what is played.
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
