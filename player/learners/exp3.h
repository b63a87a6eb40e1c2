#ifndef SADDLE_PLAYER_LEARNERS_EXP3_H_
#define SADDLE_PLAYER_LEARNERS_EXP3_H_

#include "saddle/player/learners/vertex_draws.h"

namespace saddle {

// EXP3 (Auer, Cesa-Bianchi, Freund and Schapire, 2002), in its form for losses and an unknown
// horizon: exponential weights on importance-weighted losses, at the rate step·√(ln n / (n·t)). Its
// regret vanishes, so its time average converges. Its strategy spirals away from a mixed
// equilibrium.
class Exp3 final : public Learner {
 public:
  Exp3(Index actions, double step);

  Plan Propose() override { return vertices_.From(strategy_); }
  void Observe(const Tally& tally) override;

 private:
  VertexDraws vertices_;
  double step_;
  Vector strategy_;
  Vector losses_;  // The sums of the estimates.
  double round_ = 1;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_EXP3_H_
