#include "saddle/player/learners/curved_ascent.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace saddle {
namespace {

// In coordinates of size 1, no first move is longer than this, and no later one aims further than
// the second. A move that is shorter than the third is none.
constexpr double kFirstMove = 1.0 / 3;
constexpr double kLongestMove = 1e6;
constexpr double kShortestMove = 1e-9;
// Two moves agree if their cosine is above the first, and alternate if it is below the second.
constexpr double kAgreeing = 0.7;
constexpr double kAlternating = -0.3;
// Alternating moves are harmless if their squared length shrinks by this factor.
constexpr double kShrinking = 0.7;
// The most by which the logarithm of the step size changes in one step.
constexpr double kAdaptation = 0.3;
// A shorter run of the clock ends with no restart.
constexpr double kRestartSteps = 8;
// Moves that change by less than this share of their length in a whole run are far too short.
constexpr double kCreeping = 0.02;

}  // namespace

CurvedAscent::CurvedAscent(const Rays& rays)
    : rays_(rays),
      point_(rays.Centre()),
      gradient_(Vector::Zero(point_.size())),
      move_(gradient_) {}

void CurvedAscent::Step(const Derivatives& derivatives, const TurnClock& clock, bool may_rest) {
  if (clock.step_in_run() == 0 || run_.steps == 0) run_ = {.points = Vector::Zero(point_.size())};
  Vector change = derivatives.gradient - std::exchange(gradient_, derivatives.gradient);
  if (damping_ == 0) {
    change.setZero();
    damping_ = gradient_.lpNorm<Eigen::Infinity>() / kFirstMove;
  }
  if (damping_ == 0) {
    ++quiet_steps_;
    return;
  }
  const Eigen::ArrayXd step_sizes = ChooseStepSizes(derivatives, change);
  const Eigen::ArrayXd predicted = gradient_.array() + damping_ * step_sizes * change.array() / 2;
  const Vector next = rays_.Project(point_.array() + step_sizes * predicted, step_sizes);
  const Vector move = next - point_;

  const bool is_lost = (move.array().abs() <= step_sizes * derivatives.error + kShortestMove).all();
  rests_ = is_lost && may_rest;
  quiet_steps_ = rests_ && change.isZero(0) ? quiet_steps_ + 1 : 0;
  if (!rests_) point_ = next;
  // The opponent may just have restarted, which would look like an overlong step.
  const bool follows_restart =
      static_cast<double>(clock.run_steps()) >= kRestartSteps && clock.step_in_run() < 2;
  if (!is_lost && !follows_restart) Adapt(move, step_sizes);
  Record(move, change);
  if (clock.step_in_run() + 1 == clock.run_steps()) EndRun(derivatives.curvature);
}

// A change of the gradient never moves the point by more than the size of the set. A coordinate
// that has stayed at its bound does not count, as its payoffs may be far larger than the others'.
Eigen::ArrayXd CurvedAscent::ChooseStepSizes(const Derivatives& derivatives, const Vector& change) {
  const Eigen::ArrayXd newton = caution_ * derivatives.curvature.array();
  const Eigen::ArrayXd damped_parts =
      (move_.array() != 0).select(damping_ / (damping_ + newton), 0);
  const double gradient = (damped_parts * gradient_.array()).abs().maxCoeff();
  largest_gradient_ = std::max(largest_gradient_, gradient);
  damping_ = std::max(
      {damping_, (damped_parts * change.array()).abs().maxCoeff(), gradient / kLongestMove});
  largest_step_size_ = 1 / (damping_ + newton.minCoeff());
  return 1 / (damping_ + newton);
}

// Lengths and angles are those of the metric in which the step was taken.
void CurvedAscent::Adapt(const Vector& move, const Eigen::ArrayXd& step_sizes) {
  const double square = (move.array().square() / step_sizes).sum();
  const double last_square = (move_.array().square() / step_sizes).sum();
  if (last_square == 0) return;
  const double cosine =
      (move.array() * move_.array() / step_sizes).sum() / std::sqrt(square * last_square);
  const double damped_part = damping_ * move.squaredNorm() / square;
  if (cosine > kAgreeing) {
    const double agreement = (cosine - kAgreeing) / (1 - kAgreeing);
    // Once a step has proved too long, the steps grow only at the end of a run.
    if (all_tightening_ < kAdaptation) Tighten(-kAdaptation * agreement, damped_part);
    run_.agreement += agreement;
    run_.damped_agreement += agreement * damped_part;
  } else if (cosine < kAlternating && square > kShrinking * last_square) {
    const double amount = kAdaptation * (kAlternating - cosine) / (1 + kAlternating);
    all_tightening_ += amount;
    Tighten(2 * amount * (1 - Stiffness()), damped_part);
  }
}

// The damping and the caution share a change as they shared the last move. The damping takes some
// of every rise, since the opponent's reaction may be the cause whatever the player's curvature.
void CurvedAscent::Tighten(double amount, double damped_part) {
  damping_ *= std::exp(amount * (amount > 0 ? std::max(damped_part, 0.3) : damped_part));
  caution_ = std::max(1.0, caution_ * std::exp(amount * (1 - damped_part)));
}

// From 0 for long steps to 1 for short ones. Only the product of the two players' step sizes shows
// in their moves, so they would drift apart if the stiffer did not loosen more and tighten less.
double CurvedAscent::Stiffness() const { return damping_ / (damping_ + largest_gradient_); }

void CurvedAscent::Record(const Vector& move, const Vector& change) {
  if (run_.steps >= 2) run_.turns += (move - move_).norm();
  move_ = move;
  ++run_.steps;
  run_.points += point_;
  run_.moves += move.norm();
  run_.changes += change.norm();
  recent_move_ = std::max(recent_move_ / 2, move.norm());
  recent_change_ = std::max(recent_change_ / 2, change.norm());
}

// Players circle around the equilibrium only where their own curvature is small.
void CurvedAscent::EndRun(const Vector& curvature) {
  const bool has_contracted = 2 * run_.steps * recent_move_ <= run_.moves &&
                              2 * run_.steps * recent_change_ <= run_.changes;
  if (!rests_ && !has_contracted && run_.steps >= kRestartSteps &&
      caution_ * curvature.minCoeff() < damping_) {
    point_ = run_.points / run_.steps;
  }
  if (run_.agreement == 0) return;
  double growth = Stiffness() * run_.agreement / run_.steps;
  if (const double turning = run_.turns / move_.norm();
      run_.steps >= kRestartSteps && turning < kCreeping) {
    growth = std::log(5 * kCreeping / std::max(turning, kCreeping / 20));
    largest_gradient_ = 0;  // One huge gradient is the usual cause.
  }
  Tighten(-growth / (1 + all_tightening_ / 2), run_.damped_agreement / run_.agreement);
}

}  // namespace saddle
