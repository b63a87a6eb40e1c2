#include "saddle/player/learners/anchored_ascent.h"

#include <algorithm>
#include <cmath>

#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// A batch is this share of the rounds before it, divided by their logarithm.
constexpr double kBatchShare = 1.0 / 12;
constexpr double kLeastBatch = 16;
// Averages forget as the rounds to this power, negated.
constexpr double kForgetting = 2.2;
// The anchor follows at this share of that pace. At 1 the pull would damp nothing.
constexpr double kTrailing = 0.7;
// The target may lie outside the set, so that noise does not push the point off its face. It is
// drawn back at this multiple of the pace, so that the point leaves a face promptly when it should.
constexpr double kRelease = 4;
// Successive estimates differ mostly by noise, which is averaged over about this many.
constexpr double kNoiseSteps = 30;
// Rewards are rounded to about 1e-16, and a probe of size λ magnifies that by 1 / λ.
constexpr double kLeastMixing = 1e-9;
// Without noise, the ratio of regret to noise has no bound of its own.
constexpr double kClearest = 1e4;

}  // namespace

AnchoredAscent::AnchoredAscent(const ActionSet& set)
    : set_(set),
      frame_(set.MakeFrame()),
      point_(Centre(frame_.spanner)),
      anchor_(frame_.dual * point_),
      target_(anchor_),
      last_values_(Vector::Zero(anchor_.size())),
      mean_values_(last_values_) {}

uint64_t AnchoredAscent::batch_rounds() const {
  return ToRounds(std::max(kLeastBatch, kBatchShare * rounds_ / std::log(rounds_ + 2)));
}

double AnchoredAscent::mixing() const {
  return std::clamp(1.8 * regret_ + noise_ / 4, kLeastMixing, 0.5);
}

void AnchoredAscent::Step(const Vector& values, const Vector& shares) {
  const auto batch = static_cast<double>(batch_rounds());
  rounds_ += batch;
  const double memory = std::min(1 / (1 + kRelease), kForgetting * batch / rounds_);  // γ
  Assess(values, shares, memory);

  const double clarity = regret_ / (noise_ + regret_ / kClearest + 1e-300);
  const double step = memory * (0.7 + 3.2 * clarity) / std::sqrt(frame_.curvature);  // η
  target_ += step * values + memory * (anchor_ - target_);
  point_ = frame_.nearest(target_ + step * values);
  const Vector reached = frame_.dual * point_;
  anchor_ += kTrailing * memory * (reached - anchor_);
  target_ += kRelease * memory * (reached - step * values - target_);
}

// An overlong step makes the estimates swing. That counts as noise here, and so shortens the step.
void AnchoredAscent::Assess(const Vector& values, const Vector& shares, double memory) {
  const double jitter = shares.dot((values - last_values_).cwiseAbs2()) / 2;
  last_values_ = values;
  variance_ += (jitter - variance_) / std::min(++steps_, kNoiseSteps);
  noise_ = std::sqrt(memory * variance_);

  mean_values_ += memory * (values - mean_values_);
  const Vector gradient = frame_.dual.transpose() * mean_values_;
  const double regret = std::max(0.0, set_.Support(gradient) - gradient.dot(point_));
  regret_ += memory / 2 * (regret - regret_);
}

}  // namespace saddle
