#include "saddle/player/client/vertex_learner.h"

#include <utility>

namespace saddle {

// Replicas share one matrix.
VertexDraws::VertexDraws(Index actions) {
  thread_local std::weak_ptr<const Matrix> last;
  vertices_ = last.lock();
  if (vertices_ && vertices_->cols() == actions) return;
  last = vertices_ = std::make_shared<const Matrix>(Matrix::Identity(actions, actions));
}

Plan VertexDraws::From(const Vector& strategy, uint64_t rounds) const {
  Vector weights(strategy.size() + 1);
  weights << 0, strategy;
  return Plan::Draw(vertices_->col(0), std::move(weights), rounds).WithBlends(vertices_, 1);
}

VertexLearner::VertexLearner(Index actions) : vertices_(actions), strategy_(Uniform(actions)) {}

void VertexLearner::Observe(const Tally& tally) {
  const Index drawn = std::ranges::find(tally.counts, 1) - tally.counts.begin();
  Take(drawn - 1, tally.reward_sums[drawn]);
}

}  // namespace saddle
