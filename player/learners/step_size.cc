#include "saddle/player/learners/step_size.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace saddle {
namespace {

// A coordinate that has stayed this close to the median is a copy of it, and says nothing of the
// scale.
constexpr double kCopy = 1e-7;
// Gradients show only part of the payoffs' range: about this much in a random game.
constexpr double kVisibleShare = 0.1;
// A coordinate is damped from this many times the typical size on.
constexpr double kOutlying = 5;

// The lower one, if there are two.
double Median(std::vector<double> numbers) {
  const auto middle = numbers.begin() + (std::ssize(numbers) - 1) / 2;
  std::ranges::nth_element(numbers, middle);
  return *middle;
}

double Boost(double typical_size) { return std::max(1.0, kVisibleShare / typical_size); }

}  // namespace

StepSize::StepSize(double safe, Index dimension)
    : safe_(safe), value_(safe), sizes_(Vector::Zero(dimension)) {}

void StepSize::SeeGradient(const Vector& gradient) {
  if (gradient.size() == 0) return;
  sizes_ =
      sizes_.array().max((gradient.array() - Median({gradient.begin(), gradient.end()})).abs());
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

}  // namespace saddle
