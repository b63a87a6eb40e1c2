#include "saddle/player/learners/regret_matching.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace saddle {
namespace {

constexpr double kDiscountPower = 2.5;  // α
constexpr double kAveragePower = 6;     // γ
constexpr double kPrediction = 0.3;
// The gradient's error is divided by an iterate's share of the average, which is no less than this.
constexpr double kLeastShare = 1e-3;
// Regrets are trusted from this many times the gradient's error on.
constexpr double kTrusted = 30;
// The steps before the first restart. Each run is about as long as all before it.
constexpr double kFirstRun = 30;

// d_t = t^α / (t^α + 1).
double Discount(double step) { return 1 / (1 + std::pow(step, -kDiscountPower)); }

// The share of iterate t in the average, whose weights grow as t^γ.
double Share(double step) {
  return std::clamp((kAveragePower + 1) / (step + kAveragePower), kLeastShare, 1.0);
}

}  // namespace

RegretMatching::RegretMatching(std::shared_ptr<const TreeCorners> tree, Seat seat)
    : tree_(std::move(tree)),
      decisions_(tree_->decisions()),
      seat_(seat),
      next_restart_(kFirstRun),
      regrets_(Vector::Zero(tree_->size() + std::ssize(decisions_))),
      behavior_(ToBehavior(decisions_, regrets_)),
      average_(FromBehavior(decisions_, behavior_)),
      measured_(regrets_) {}

void RegretMatching::Step(const Measurement& measurement) {
  ++steps_;
  const double their_share = Share(seat_ == Seat::kRow ? steps_ - 1 : steps_);
  const Vector before = std::exchange(measured_, tree_->Gradient(measurement.values));
  Match(before + (measured_ - before) / their_share, measurement.error / their_share);
  average_ += Share(steps_) * (FromBehavior(decisions_, behavior_) - average_);
  if (steps_ >= next_restart_) Restart();
}

// From the leaves up: R ← [d·R + r]⁺, and the next iterate is in proportion to [d·R + prediction]⁺.
// The prediction is the regret that the same gradient would bring with the later decisions changed.
void RegretMatching::Match(Vector gradient, double error) {
  const double discount = Discount(steps_ - 1);
  const double next_discount = Discount(steps_);
  Vector& worth = gradient;
  Vector predicted = gradient;
  Vector predicted_regrets(gradient.size());
  for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
    const auto [parent, first, actions] = *decision;
    const Index end = first + actions;
    double mean = 0;
    double predicted_mean = 0;
    for (Index i = first; i < end; ++i) {
      mean += behavior_[i] * worth[i];
      predicted_mean += behavior_[i] * predicted[i];
    }
    worth[parent] += mean;
    double total = 0;
    for (Index i = first; i < end; ++i) {
      regrets_[i] = std::max(0.0, discount * regrets_[i] + worth[i] - mean);
      total += predicted_regrets[i] = std::max(
          0.0, next_discount * regrets_[i] + kPrediction * (predicted[i] - predicted_mean));
    }
    // If their sum is within the gradient's error, the remaining weight stays on the last iterate.
    const double inertia = std::max(kTrusted * error - total, 0.0);
    for (Index i = first; i < end; ++i) {
      behavior_[i] = (predicted_regrets[i] + inertia * behavior_[i]) / (total + inertia);
      if (behavior_[i] < 1e-30) behavior_[i] = 0;  // Subnormal numbers are slow.
      predicted[parent] += behavior_[i] * predicted[i];
    }
  }
}

// Each decision keeps the size of its regrets, and shares them as the average plays.
void RegretMatching::Restart() {
  next_restart_ = 2 * next_restart_ + 10;
  const Vector average = ToBehavior(decisions_, average_);
  for (const Decision& decision : decisions_) {
    if (average_[decision.parent] == 0) continue;
    decision.Of(behavior_) = decision.Of(average);
    decision.Of(regrets_) = decision.Of(regrets_).sum() * decision.Of(average);
  }
}

}  // namespace saddle
