#include "saddle/player/learners/anchored_ascent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/geometry/nearest_point.h"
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
// Probes reach this multiple of the regret. Curvature biases a long probe, which adds to the
// regret.
constexpr double kRegretMixing = 1.8;
constexpr double kCurvedRegretMixing = 0.4;
// Rewards are rounded to about 1e-16, and a probe of size λ magnifies that by 1 / λ.
constexpr double kLeastMixing = 1e-9;
// Without noise, the ratio of regret to noise has no bound of its own.
constexpr double kMostSignalToNoise = 1e4;
// The step follows that ratio at once up to this, and beyond it only slowly, through the gain.
constexpr double kHighSignalToNoise = 30;
constexpr double kMostGain = 300;
// The squared changes of each action's estimate are averaged over about this many steps.
constexpr double kVarianceSteps = 150;
// Up to this multiple of the median they are usual, and shorten no step.
constexpr double kUsualVariance = 1.5;
constexpr double kLeastFactor = 1e-3;

}  // namespace

AnchoredAscent::AnchoredAscent(const Setting& setting, Frame frame, double usual_signal_to_noise)
    : set_(setting.set),
      is_simplex_(setting.kind == "simplex"),
      in_plane_(setting.set.Unit().has_value()),
      frame_(std::move(frame)),
      usual_signal_to_noise_(usual_signal_to_noise),
      regret_mixing_(setting.is_bilinear ? kRegretMixing : kCurvedRegretMixing),
      point_(Centre(frame_.spanner)),
      anchor_(frame_.dual * point_),
      target_(anchor_),
      change_variances_(Vector::Zero(anchor_.size())),
      factors_(Vector::Ones(anchor_.size())),
      last_values_(change_variances_),
      mean_values_(last_values_) {}

uint64_t AnchoredAscent::batch_rounds() const {
  return ToRounds(std::max(kLeastBatch, kBatchShare * rounds_ / std::log(rounds_ + 2)));
}

double AnchoredAscent::mixing() const {
  if (unit_ == 0) return 0.25;
  return std::clamp((regret_mixing_ * regret_ + noise_ / 4) / unit_, kLeastMixing, 0.5);
}

void AnchoredAscent::Step(const Estimate& estimate) {
  const auto batch = static_cast<double>(batch_rounds());
  rounds_ += batch;
  const double averaging_rate = std::min(1 / (1 + kRelease), kForgetting * batch / rounds_);  // γ
  Assess(estimate, averaging_rate);
  unit_ = estimate.unit;
  if (unit_ == 0) return;

  const double signal_to_noise = regret_ / (noise_ + regret_ / kMostSignalToNoise + 1e-300);
  gain_ = std::clamp(
      gain_ * std::pow((signal_to_noise + 1) / usual_signal_to_noise_, averaging_rate / 2), 1.0,
      kMostGain);
  const double step =  // η
      averaging_rate * gain_ * (0.7 + 3.2 * std::min(signal_to_noise, kHighSignalToNoise)) /
      (std::sqrt(frame_.curvature) * unit_);
  // On a simplex a constant moves nothing, and must not be weighed.
  const double level = is_simplex_ ? point_.dot(estimate.values) : 0;
  const Vector move = step * factors_.array() * (estimate.values.array() - level);
  target_ += move + averaging_rate * (anchor_ - target_);
  point_ =
      is_simplex_ ? ProjectOnSimplex(target_ + move, 1, factors_) : frame_.nearest(target_ + move);
  const Vector reached = frame_.dual * point_;
  anchor_ += kTrailing * averaging_rate * (reached - anchor_);
  target_ += kRelease * averaging_rate * (reached - move - target_);
}

// An action that is seldom drawn has a noisy estimate for that reason alone, which counts for less.
void AnchoredAscent::Weigh(const Vector& change, const Vector& shares) {
  const auto n = static_cast<double>(shares.size());
  const Vector squares = (n * shares.array()).min(1).sqrt() * change.array().square();
  change_variances_ += (squares - change_variances_) / std::min(steps_, kVarianceSteps);
  const Vector factors =
      ((kUsualVariance * Median(change_variances_) + 1e-300) / (change_variances_.array() + 1e-300))
          .min(1)
          .max(kLeastFactor);
  // The target's distance from the set is made of steps.
  target_ = point_.array() + (target_ - point_).array() * factors.array() / factors_.array();
  factors_ = factors;
}

// An overlong step makes the estimates oscillate. That counts as noise here, and so shortens the
// step.
void AnchoredAscent::Assess(const Estimate& estimate, double averaging_rate) {
  const auto& [values, shares, others, other_shares, unit] = estimate;
  const Vector change = values - std::exchange(last_values_, values);
  ++steps_;
  if (is_simplex_) Weigh(change, shares);
  // Only differences from the point matter. Off a plane, the rest is the error of a constant.
  const double level = in_plane_ ? 0 : (frame_.dual * point_).dot(change);
  const auto spread = [&](const Vector& parts, const Vector& changes) {
    return parts.dot((changes.array() - level).square().matrix()) / 2;
  };
  double sample_variance = spread(shares.cwiseProduct(factors_), change);
  if (others.size() > 0) sample_variance += spread(other_shares, others.transpose() * change);
  variance_ += (sample_variance - variance_) / std::min(steps_, kNoiseSteps);
  noise_ = std::sqrt(averaging_rate * variance_);

  mean_values_ += averaging_rate * (values - mean_values_);
  const Vector gradient = frame_.dual.transpose() * mean_values_;
  const double regret = std::max(0.0, set_.Support(gradient) - gradient.dot(point_));
  regret_ += averaging_rate / 2 * (regret - regret_);
}

}  // namespace saddle
