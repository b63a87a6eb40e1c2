// A base class for learners that draw one pure action a round from a mixed strategy.

#ifndef SADDLE_PLAYER_CLIENT_VERTEX_LEARNER_H_
#define SADDLE_PLAYER_CLIENT_VERTEX_LEARNER_H_

#include <algorithm>
#include <memory>

#include "absl/types/span.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/player/learner.h"

namespace saddle {

// Plans that draw pure actions from a strategy on a simplex.
class VertexDraws {
 public:
  explicit VertexDraws(Index actions);

  // The vertices are blends of full weight, which spares sending them again. Action 0 is never
  // drawn.
  Plan From(const Vector& strategy, uint64_t rounds = 1) const;

 private:
  std::shared_ptr<const Matrix> vertices_;
};

// A learner on a simplex that draws one pure action a round. With replicas it needs no plans.
class VertexLearner : public Learner {
 public:
  // What Learn leaves in place of the strategy. Replicas' logits go through one softmax together.
  enum class Update : uint8_t { kProbabilities, kLogits };

  // It starts from the uniform strategy.
  explicit VertexLearner(Index actions, Update update = Update::kProbabilities);

  Plan Propose() final { return vertices_.From(strategy_); }
  void Observe(const Tally& tally) final;

  const Vector& strategy() const { return strategy_; }

  // One round of several learners of one kind. The choices are among the actions of VertexDraws.
  static void ObserveEach(absl::Span<VertexLearner* const> learners,
                          absl::Span<const uint32_t> choices, absl::Span<const double> rewards);

 protected:
  // Updates the strategy from which `action` was drawn. Rounds count from 1.
  virtual void Learn(double round, Index action, double reward, Vector& strategy) = 0;

  // (1 − reward) / 2, but never negative, since importance weights would make a rare gain huge. If
  // noise takes it below 0, that much comes off the action's next loss, which keeps the mean.
  double Loss(Index action, double reward) {
    const double loss = (1 - reward) / 2 + carried_[action];
    carried_[action] = std::min(loss, 0.0);
    return std::max(loss, 0.0);
  }

 private:
  VertexDraws vertices_;
  Update update_;
  Vector strategy_;
  Vector carried_;
  double round_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_VERTEX_LEARNER_H_
