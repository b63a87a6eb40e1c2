// The built-in learners `batched` and `batched-sampled`: gradient ascent on batched estimates.

#ifndef SADDLE_PLAYER_LEARNERS_BATCHED_H_
#define SADDLE_PLAYER_LEARNERS_BATCHED_H_

#include <memory>
#include <optional>

#include "saddle/common/geometry/affine_basis.h"
#include "saddle/player/learner.h"
#include "saddle/player/learners/anchored_ascent.h"
#include "saddle/player/learners/probes.h"
#include "saddle/player/learners/pure_plans.h"

namespace saddle {

// Saddle's own learners for noisy rewards. Both players measure their gradients at once, by
// independent draws in long batches, and take a step of AnchoredAscent after each. After t rounds a
// batch has t / (12·ln t) more, so the two keep time without a word. Neither is told the noise.

// Draws probes that lie λ of the way from its point to each of a few fixed ones. A probe adds λ to
// the gap, and after N rounds has an error of σ / (λ·√N), which is what allows the rate 1/4.
class Batched final : public Learner {
 public:
  explicit Batched(const Setting& setting);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  double FindUnit(const Vector& values, const Vector& noise);

  // Whether the rewards may have any size. Each batch is then played in two halves, whose
  // difference tells the noise from the signal.
  bool finds_unit_;
  // A reward that is not linear has no use for the origin, which may be far from the set.
  std::unique_ptr<CentredSet> centred_;
  AnchoredAscent ascent_;
  AffineProbes probes_;
  std::shared_ptr<const Matrix> anchors_;  // The probes' points, in the set's own coordinates.
  std::optional<Vector> first_half_;
  double batches_ = 0;
  double noise_variance_ = 0;
  double largest_signal_ = 0;
};

// Draws only extreme points: those whose mean is its point, and for λ/2 of the rounds the
// spanner's.
class BatchedSampled final : public Learner {
 public:
  explicit BatchedSampled(const Setting& setting)
      : plans_(PurePlans::Create(setting)),
        ascent_(setting, plans_->MakeFrame(), /*usual_signal_to_noise=*/100) {}

  Plan Propose() override {
    return plans_->Draw(ascent_.point(), ascent_.mixing() / 2, ascent_.batch_rounds());
  }
  void Observe(const Tally& tally) override { ascent_.Step(plans_->Read(tally)); }

 private:
  std::unique_ptr<PurePlans> plans_;
  AnchoredAscent ascent_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_BATCHED_H_
