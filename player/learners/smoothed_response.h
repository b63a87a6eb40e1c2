// The built-in learner `smoothed-response`: smoothed best-response dynamics on a simplex.

#ifndef SADDLE_PLAYER_LEARNERS_SMOOTHED_RESPONSE_H_
#define SADDLE_PLAYER_LEARNERS_SMOOTHED_RESPONSE_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

// The paper gives no practical constants. These are Saddle's.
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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_SMOOTHED_RESPONSE_H_
