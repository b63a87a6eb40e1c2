// The built-in learner `exp3`: exponential weights for the adversarial bandit.

#ifndef SADDLE_PLAYER_LEARNERS_EXP3_H_
#define SADDLE_PLAYER_LEARNERS_EXP3_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_EXP3_H_
