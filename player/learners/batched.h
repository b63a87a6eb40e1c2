#ifndef SADDLE_PLAYER_LEARNERS_BATCHED_H_
#define SADDLE_PLAYER_LEARNERS_BATCHED_H_

#include <memory>

#include "saddle/player/learner.h"
#include "saddle/player/learners/anchored_ascent.h"
#include "saddle/player/learners/vertex_draws.h"

namespace saddle {

// Saddle's own learners for noisy rewards. Both players measure their gradients at once, by
// independent draws in long batches, and take a step of AnchoredAscent after each.

// On any set: draws small steps from its point toward the points of the spanner.
class Batched final : public Learner {
 public:
  explicit Batched(const ActionSet& set);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  AnchoredAscent ascent_;
  std::shared_ptr<const Matrix> spanner_;
  Vector weights_;  // Of the point itself, and of each probe.
};

// On a simplex: draws pure actions from its point, mixed with a little of the uniform one.
class BatchedSampled final : public Learner {
 public:
  explicit BatchedSampled(const ActionSet& set) : ascent_(set), vertices_(set.dimension()) {}

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  Vector Strategy() const;

  AnchoredAscent ascent_;
  VertexDraws vertices_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_BATCHED_H_
