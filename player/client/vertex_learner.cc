#include "saddle/player/client/vertex_learner.h"

#include <utility>

#include "absl/container/fixed_array.h"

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

VertexLearner::VertexLearner(Index actions, Update update)
    : vertices_(actions),
      update_(update),
      strategy_(Uniform(actions)),
      carried_(Vector::Zero(actions)) {}

void VertexLearner::Observe(const Tally& tally) {
  const auto drawn =
      static_cast<uint32_t>(std::ranges::find(tally.counts, 1) - tally.counts.begin());
  ObserveEach({this}, {drawn}, {tally.reward_sums[drawn]});
}

void VertexLearner::ObserveEach(absl::Span<VertexLearner* const> learners,
                                absl::Span<const uint32_t> choices,
                                absl::Span<const double> rewards) {
  absl::FixedArray<Vector*> strategies(learners.size());
  for (size_t i = 0; i < learners.size(); ++i) {
    VertexLearner& each = *learners[i];
    each.Learn(++each.round_, choices[i] - 1, rewards[i], each.strategy_);
    strategies[i] = &each.strategy_;
  }
  if (learners[0]->update_ == Update::kLogits) ApplySoftmax(strategies);
}

}  // namespace saddle
