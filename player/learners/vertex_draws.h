#ifndef SADDLE_PLAYER_LEARNERS_VERTEX_DRAWS_H_
#define SADDLE_PLAYER_LEARNERS_VERTEX_DRAWS_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "saddle/player/learner.h"

namespace saddle {

// What the learners share that play on a simplex, and draw pure actions from a strategy.
class VertexDraws {
 public:
  struct Round {
    Index action;
    double loss;  // In [0, 1].
  };

  explicit VertexDraws(Index actions)
      : vertices_(std::make_shared<Matrix>(Matrix::Identity(actions, actions))) {}

  // The vertices are blends of full weight, which spares sending them again. Action 0 is never
  // drawn.
  Plan From(const Vector& strategy, uint64_t rounds = 1) const {
    Vector weights(strategy.size() + 1);
    weights << 0, strategy;
    return Plan::Draw(vertices_->col(0), std::move(weights), rounds).WithBlends(vertices_, 1);
  }

  // The tally of such a plan of one round.
  static Round Played(const Tally& tally) {
    const Index drawn = std::ranges::find(tally.counts, 1) - tally.counts.begin();
    return {drawn - 1, std::clamp((1 - tally.reward_sums[drawn]) / 2, 0.0, 1.0)};
  }

 private:
  std::shared_ptr<const Matrix> vertices_;
};

inline Vector Uniform(Index size) { return Vector::Constant(size, 1 / static_cast<double>(size)); }

inline Vector Softmax(Vector logits) {
  const double top = logits.maxCoeff();
  for (double& logit : logits) logit = std::exp(logit - top);
  logits /= logits.sum();
  return logits;
}

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_VERTEX_DRAWS_H_
