// The built-in learner `tsallis-inf`: follow-the-regularised-leader with the Tsallis entropy.

#ifndef SADDLE_PLAYER_LEARNERS_TSALLIS_INF_H_
#define SADDLE_PLAYER_LEARNERS_TSALLIS_INF_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TSALLIS_INF_H_
