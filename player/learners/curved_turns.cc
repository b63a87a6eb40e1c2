// The built-in learner `turns` and its update rule, for a payoff that is not bilinear.

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>

#include "saddle/player/learner.h"
#include "saddle/player/learners/rays.h"
#include "saddle/player/learners/turn_method.h"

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

constexpr double kLongestShare = 0x1p-6;
constexpr double kShortestShare = 0x1p-24;
// Between those, h is about this multiple of the recent moves.
constexpr double kShareOfMove = 0.3;
// Beyond this share, a reward that bends upward may do so by its own shape.
constexpr double kLocalShare = 0x1p-8;
// The rounding that was seen fades by this factor with each move, as it may belong to one place.
constexpr double kRoundingMemory = 0.97;
// After this many turns in which neither player has moved, the rest of a run is skipped.
constexpr int kQuietTurns = 4;

// One player's half of a method in which the two take steps in alternation. It is Saddle's own:
// optimistic projected gradient ascent, with a diagonal Newton preconditioner and restarts.
//
//   x ← P(x + η·(g + ½·s·η·(g − g_before))),   η = 1 / (s + c·curvature).
//
// The damping s stands for the opponent's reaction, which a player cannot measure. It is all that
// limits the step where the player's own payoff is linear. The caution c ≥ 1 stands for the
// Hessian's entries off its diagonal. Both fall while successive moves agree, and rise when they
// alternate and do not shrink. Each time that they have had to rise they fall more slowly, and at
// rest they do not change, so a pair that has converged stays so. If the moves have not contracted
// over a run of the clock, the player restarts from that run's mean.
//
// No constant is in units of reward. They were fitted on the families that
// tests/support/function_games.py lists as such.
class CurvedAscent {
 public:
  // `rays` must outlive this.
  explicit CurvedAscent(const Rays& rays);

  const Vector& point() const { return point_; }
  double largest_step_size() const { return largest_step_size_; }
  double recent_move() const { return recent_move_; }
  // Whether the last step was left out, and for how many the gradient has not changed either.
  bool rests() const { return rests_; }
  int quiet_steps() const { return quiet_steps_; }

  // With `may_rest`, a step that the gradient's error could explain is left out.
  void Step(const Derivatives& derivatives, const TurnClock& clock, bool may_rest);

 private:
  // Sums over the present run of the clock.
  struct Run {
    double steps = 0;
    Vector points = {};
    double moves = 0;
    double changes = 0;
    double turns = 0;  // The differences between successive moves.
    // How far successive moves have agreed, in all and weighted by the damping's part in them.
    double agreement = 0;
    double damped_agreement = 0;
  };

  Eigen::ArrayXd ChooseStepSizes(const Derivatives& derivatives, const Vector& change);
  void Adapt(const Vector& move, const Eigen::ArrayXd& step_sizes);
  void Tighten(double amount, double damped_part);
  double Stiffness() const;
  void Record(const Vector& move, const Vector& change);
  void EndRun(const Vector& curvature);

  const Rays& rays_;
  Vector point_;
  Vector gradient_;
  Vector move_;

  double damping_ = 0;  // s. It is 0 until a gradient has shown the rewards' unit.
  double caution_ = 1;  // c
  double largest_gradient_ = 0;
  double largest_step_size_ = 0;
  double all_tightening_ = 0;

  Run run_;
  // The largest of late, where each step halves those before it.
  double recent_move_ = 0;
  double recent_change_ = 0;
  bool rests_ = false;
  int quiet_steps_ = 0;
};

// Saddle's own learner, for exact payoffs and an opponent on the same clock.
//
// In its turn a player probes each of its rays at the shares h and 2h of its length, while the
// opponent holds still. That gives the slope to the second order, and the curvature. This class
// keeps the turns and measures, and the steps are those of CurvedAscent.
//
// The share h follows the length of the player's moves, so that the probes cost no more than the
// point's own error. It stops shrinking where the rounding of the rewards would drown the slope.
class CurvedTurns final : public Learner {
 public:
  explicit CurvedTurns(const Setting& setting);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  Derivatives Measure(const Vector& near, const Vector& far);
  void SeeRounding(const Vector& bends, double largest_reward);
  double ShortestShare() const;

  Seat seat_;
  std::unique_ptr<Rays> rays_;
  CurvedAscent ascent_;
  TurnClock clock_{/*is_curved=*/true};
  uint64_t round_ = 0;
  double share_;  // h
  // In the middle of a turn: the rewards of the point and of the probes at h.
  Vector near_;

  double rounding_ = 0;  // About the error of one reward.
  double seen_rounding_ = 0;
  // The negated second differences along the rays, in the last turn and in the one before it.
  Vector last_bends_;
  Vector older_bends_;
};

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

CurvedTurns::CurvedTurns(const Setting& setting)
    : seat_(setting.seat),
      rays_(Rays::Create(setting)),
      ascent_(*rays_),
      share_(kLongestShare),
      last_bends_(Vector::Zero(rays_->size())),
      older_bends_(last_bends_) {
  while (std::cmp_less_equal(clock_.turn_rounds(), 2 * rays_->size())) clock_.NextRun();
}

// A turn is two plans: the point with the probes at h, and then the probes at 2h.
Plan CurvedTurns::Propose() {
  const bool opens = near_.size() == 0;
  const uint64_t wait = opens ? clock_.StartOfTurn(seat_) - round_ : 0;
  std::vector<uint32_t> order(rays_->size() + (opens ? 1 : 0));
  std::iota(order.begin(), order.end(), opens ? 0 : 1);
  round_ += wait + order.size();
  const Vector& point = ascent_.point();
  return rays_->AddProbes(Plan::InOrder(rays_->Action(point), std::move(order)).AfterWaiting(wait),
                          point, opens ? share_ : 2 * share_);
}

void CurvedTurns::Observe(const Tally& tally) {
  if (near_.size() == 0) {
    near_ = tally.reward_sums;
    return;
  }
  const Derivatives derivatives = Measure(std::exchange(near_, {}), tally.reward_sums);
  const double shortest = ShortestShare();
  ascent_.Step(derivatives, clock_, /*may_rest=*/share_ <= 2 * shortest);
  // A player at rest keeps its probes, so that its rewards change only if its opponent moves.
  if (!ascent_.rests() || share_ < shortest / 2) {
    const double wanted = std::max({kShareOfMove * ascent_.recent_move(), shortest, share_ / 4});
    share_ = std::min(kLongestShare, std::exp2(std::round(std::log2(wanted))));
  }
  if (clock_.step_in_run() > 0 && ascent_.quiet_steps() >= kQuietTurns) {
    clock_.NextRun();
  } else {
    clock_.NextStep();
  }
}

Derivatives CurvedTurns::Measure(const Vector& near, const Vector& far) {
  const Index n = rays_->size();
  const Vector rises = near.tail(n).array() - near[0];
  const Vector bends = 2 * rises.array() - (far.tail(n).array() - near[0]);
  SeeRounding(bends, near.lpNorm<Eigen::Infinity>());
  Derivatives derivatives =
      rays_->Fit(ascent_.point(), (rises + bends / 2) / share_,
                 (bends.array().abs() - 4 * rounding_).max(0) / (share_ * share_));
  derivatives.error = 4 * rounding_ / share_;
  return derivatives;
}

// A reward may have fewer digits than a double, as in single precision. A concave one never bends
// upward, so a ray that does so in one turn, and in neither turn beside it, shows that rounding.
void CurvedTurns::SeeRounding(const Vector& bends, double largest_reward) {
  if (!ascent_.rests()) seen_rounding_ *= kRoundingMemory;
  if (share_ <= kLocalShare) {
    const auto is_isolated = older_bends_.array() >= 0 && bends.array() >= 0;
    seen_rounding_ = std::max(seen_rounding_, is_isolated.select(-last_bends_, 0).maxCoeff() / 2);
  }
  older_bends_ = std::exchange(last_bends_, bends);
  rounding_ = std::max(seen_rounding_, std::numeric_limits<double>::epsilon() / 2 * largest_reward);
}

// Rounding moves the point by about `blur` / h, and the truncation of the slope by about h².
double CurvedTurns::ShortestShare() const {
  const double blur = rounding_ * ascent_.largest_step_size();
  return blur < kShortestShare * kShortestShare ? kShortestShare : std::cbrt(blur) / 2;
}

}  // namespace

std::unique_ptr<Learner> MakeCurvedTurns(const Setting& setting) {
  return std::make_unique<CurvedTurns>(setting);
}

}  // namespace saddle
