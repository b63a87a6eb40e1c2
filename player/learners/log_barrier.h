// The built-in learner `log-barrier`: mirror descent on a simplex with a logarithmic barrier.

#ifndef SADDLE_PLAYER_LEARNERS_LOG_BARRIER_H_
#define SADDLE_PLAYER_LEARNERS_LOG_BARRIER_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

// The proof's constants are far too cautious to use. These are Saddle's.
struct LogBarrierOptions {
  double step = 10;              // η
  double regularization = 0.01;  // τ
  double offset = 1000;          // T₀
  double delta = 0.05;           // δ
};

// After Fiegel et al. (2026, arXiv 2604.15242), reconstructed from a secondary account: mirror
// descent with the log barrier, on importance-weighted losses and a vanishing pull of the same
// barrier.
//
// With s = t + T₀, the step is η_t = η·s^(−3/4) and the pull τ_t = τ·ln(s/δ)·s^(−1/4). Then
// 1/x'_a = (1 − η_t·τ_t)/x_a + η_t·1[a drawn]·loss/x_a + c, where c makes x' add up to 1. This
// update is inferred.
class LogBarrier final : public VertexLearner {
 public:
  LogBarrier(Index actions, const LogBarrierOptions& options)
      : VertexLearner(actions), options_(options) {}

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;

  LogBarrierOptions options_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_LOG_BARRIER_H_
