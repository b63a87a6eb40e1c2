#ifndef SADDLE_PLAYER_LEARNERS_SAMPLED_H_
#define SADDLE_PLAYER_LEARNERS_SAMPLED_H_

#include <memory>

#include "saddle/player/learner.h"

namespace saddle {

// Two rivals of the paper's learner, for a simplex. They play a vertex drawn from their strategy,
// so it is the gap of the means that falls. Both are reconstructed from secondary accounts.

// After Cai, Luo, Wei and Zheng (2023): mirror descent with implicit exploration and a vanishing
// entropy term. One round a plan.
class IxOmd final : public Learner {
 public:
  explicit IxOmd(Index actions);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  std::shared_ptr<const Matrix> vertices_;
  Vector strategy_;
  double round_ = 1;
};

// After Cai, Luo, Wei and Zheng (2025): optimistic multiplicative weights, whose running average is
// what is played.
class A2lOmwu final : public Learner {
 public:
  A2lOmwu(Index actions, double step);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  std::shared_ptr<const Matrix> vertices_;
  double step_;
  Vector average_;
  Vector previous_cumulative_;
  double phase_ = 1;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_SAMPLED_H_
