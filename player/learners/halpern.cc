#include "saddle/player/learners/halpern.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "saddle/common/geometry/nearest_point.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// A coordinate that has stayed this close to the median is a copy of it, and says nothing of the
// scale.
constexpr double kCopy = 1e-7;
// Gradients show only part of the payoffs' range: about this much in a random game.
constexpr double kVisibleShare = 0.1;
// A coordinate is damped from this many times the typical size on.
constexpr double kOutlying = 5;

double Boost(double typical_size) { return std::max(1.0, kVisibleShare / typical_size); }

// A little short of full reflection, which would leave the fastest oscillations undamped.
constexpr double kReflection = 0.9;
// Times 1 / curvature, a step size that is stable in every game.
constexpr double kSafeStep = 0.99;

}  // namespace

StepSize::StepSize(double safe, Index dimension)
    : safe_(safe), value_(safe), sizes_(Vector::Zero(dimension)) {}

void StepSize::SeeGradient(const Vector& gradient) {
  if (gradient.size() == 0) return;
  sizes_ = sizes_.array().max((gradient.array() - Median<Vector>(gradient)).abs());
  std::vector<double> sizes(sizes_.begin(), sizes_.end());
  std::erase_if(sizes, [](double size) { return size <= kCopy; });
  if (sizes.empty()) return;
  const double before = Boost(typical_size_);
  typical_size_ = Median(std::move(sizes));
  value_ = std::max(safe_, value_ * Boost(typical_size_) / before);
}

Vector StepSize::Damping() const {
  const double most = kOutlying * typical_size_;
  return most / sizes_.array().max(most);
}

// `swing` is 0 for two equal moves, and 1 for opposite ones.
void StepSize::SeeMoves(const Vector& last, const Vector& before_last) {
  ++adaptations_;
  const double size = last.squaredNorm() + before_last.squaredNorm();
  if (size < std::pow(1e-8 * value_, 2)) return;  // The gradient's rounding could do as much.
  const double swing = (last - before_last).squaredNorm() / (2 * size);
  if (swing <= 0.5) {
    value_ *= std::exp(0.8 * (1 - 2 * swing) / adaptations_);
  } else if (last.squaredNorm() > before_last.squaredNorm()) {
    value_ = std::max(safe_, value_ * std::exp(0.2 * (1 - 2 * swing)));
  }
}

Halpern::Halpern(std::shared_ptr<const Frame> frame, Index size, Seat seat)
    : frame_(std::move(frame)),
      seat_(seat),
      step_size_(kSafeStep / (frame_ ? frame_->curvature : static_cast<double>(size)), size),
      weights_(Vector::Ones(size)),
      last_move_(Vector::Zero(size)) {
  MoveTo(Vector::Zero(size));
}

// The method's map takes (x, y) to x' = P(x + τ·Ay) and y' = P(y − σ·Aᵀ(2x' − x)). The row player
// has just measured the y' of the step before, and the column player the x' of this one.
void Halpern::Step(const Measurement& measurement) {
  Vector gradient = measurement.values;
  const Vector before = latest_.point;
  step_size_.SeeGradient(gradient);
  if (!frame_) {
    gradient.array() -= before.dot(gradient);  // A long step would magnify this common part.
    // An action with outlying payoffs moves in proportion to its probability, as it would under
    // multiplicative weights.
    weights_ = step_size_.Damping().cwiseMax(before);
  }
  const Vector steps = step_size_.value() * weights_;

  const bool first = latest_.gradient.size() == 0;
  const bool restart = first || measurement.new_run;
  if (restart) {
    iterate_ = anchor_ = {before, first || seat_ == Seat::kRow ? gradient : latest_.gradient};
    reflections_ = 0;
  }
  if (seat_ == Seat::kRow) {
    if (!restart) Reflect(gradient);
    MoveTo(iterate_.point + steps.cwiseProduct(iterate_.gradient));
  } else {
    MoveTo(iterate_.point + steps.cwiseProduct(2 * gradient - iterate_.gradient));
    Reflect(gradient);
  }

  const Vector move = latest_.point - before;
  const Vector units = weights_.cwiseSqrt();
  if (measurement.changed)
    step_size_.SeeMoves(move.cwiseQuotient(units), last_move_.cwiseQuotient(units));
  last_move_ = move;
  latest_.gradient = std::move(gradient);
}

void Halpern::MoveTo(const Vector& target) {
  action_ = frame_ ? frame_->nearest(target) : ProjectOnSimplex(target, 1, weights_);
  latest_.point = frame_ ? frame_->dual * action_ : action_;
}

// The k-th time, reflects the iterate through its image, and pulls the result 1 / (k + 1) of the
// way to the anchor.
void Halpern::Reflect(const Vector& gradient) {
  const double pull = 1 / (++reflections_ + 1);
  const auto update = [&](Vector& iterate, const Vector& image, const Vector& anchor) {
    iterate = (1 - pull) * (image + kReflection * (image - iterate)) + pull * anchor;
  };
  update(iterate_.point, latest_.point, anchor_.point);
  update(iterate_.gradient, gradient, anchor_.gradient);
}

}  // namespace saddle
