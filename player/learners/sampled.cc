#include "saddle/player/learners/sampled.h"

#include <cmath>

#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// The vertices are blends of full weight, which spares sending them again. Action 0 is never drawn.
Plan DrawVertices(const std::shared_ptr<const Matrix>& vertices, const Vector& strategy,
                  uint64_t rounds) {
  Vector weights(strategy.size() + 1);
  weights << 0, strategy;
  return Plan::Draw(strategy, weights, rounds).WithBlends(vertices, 1);
}

Vector Uniform(Index size) { return Vector::Constant(size, 1 / static_cast<double>(size)); }

Vector Softmax(const Eigen::ArrayXd& logits) {
  const Vector weights = (logits - logits.maxCoeff()).exp();
  return weights / weights.sum();
}

// The nearest distribution in relative entropy with no entry below `floor`: the entries that are
// not at the floor shrink in proportion.
Vector LiftToFloor(const Eigen::ArrayXd& distribution, double floor) {
  double factor = 1;
  for (Index before = 0;;) {
    const Eigen::Array<bool, Eigen::Dynamic, 1> low = factor * distribution < floor;
    if (low.count() <= before) return (factor * distribution).max(floor);
    before = low.count();
    factor = (1 - floor * static_cast<double>(before)) / low.select(0, distribution).sum();
  }
}

}  // namespace

IxOmd::IxOmd(Index actions)
    : vertices_(std::make_shared<Matrix>(Matrix::Identity(actions, actions))),
      strategy_(Uniform(actions)) {}

Plan IxOmd::Propose() { return DrawVertices(vertices_, strategy_, 1); }

void IxOmd::Observe(const Tally& tally) {
  const Eigen::ArrayXd logarithms = strategy_.array().log();
  Eigen::ArrayXd losses = std::pow(round_, -1.0 / 8) * logarithms;
  for (Index action = 0; action < strategy_.size(); ++action) {
    if (tally.counts[action + 1] == 0) continue;
    const double loss = std::clamp((1 - tally.reward_sums[action + 1]) / 2, 0.0, 1.0);
    losses[action] += loss / (strategy_[action] + std::pow(round_, -3.0 / 8));
  }
  const Vector stepped = Softmax(logarithms - std::pow(round_, -5.0 / 8) * losses);
  ++round_;
  strategy_ = LiftToFloor(stepped, 1 / (static_cast<double>(strategy_.size()) * round_ * round_));
}

A2lOmwu::A2lOmwu(Index actions, double step)
    : vertices_(std::make_shared<Matrix>(Matrix::Identity(actions, actions))),
      step_(step),
      average_(Uniform(actions)),
      previous_cumulative_(Vector::Zero(actions)) {}

Plan A2lOmwu::Propose() {
  return DrawVertices(vertices_, average_ + (Uniform(average_.size()) - average_) / phase_,
                      ToRounds(std::pow(phase_, 4)));
}

void A2lOmwu::Observe(const Tally& tally) {
  const Vector cumulative = phase_ * tally.Means().tail(average_.size());
  const Vector prediction = cumulative - previous_cumulative_;
  previous_cumulative_ = cumulative;
  ++phase_;
  average_ += (Softmax(step_ * (cumulative + prediction)) - average_) / phase_;
}

}  // namespace saddle
