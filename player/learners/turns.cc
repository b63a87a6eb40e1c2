#include "saddle/player/learners/turns.h"

#include <numeric>
#include <utility>

#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// A probe adds about this much to the gap, and the gradient's error is 1e-16 divided by it.
constexpr double kMixing = 0x1p-24;
// Smaller changes are taken for that error.
constexpr double kStill = 1e-7;
// A longer wait is a plan of its own, which the referee can draw in aggregate.
constexpr uint64_t kMaxListedWait = 4096;
// A little short of full reflection, which would leave the fastest oscillations undamped.
constexpr double kReflection = 0.9;
// Times 1 / curvature, a step size that is stable in every game.
constexpr double kSafeStep = 0.99;

bool IsStill(const Vector& change) { return (change.array().abs() < kStill).all(); }

}  // namespace

Turns::Turns(const ActionSet& set, Seat seat)
    : seat_(seat),
      frame_(set.MakeFrame()),
      spanner_(std::make_shared<Matrix>(std::move(frame_.spanner))),
      step_size_(kSafeStep / frame_.curvature) {
  latest_.gradient = last_move_ = Vector::Zero(spanner_->cols());
  MoveTo(Vector::Zero(spanner_->cols()));
  resting_ = latest_;
  while (std::cmp_less_equal(clock_.turn_rounds(), spanner_->cols())) clock_.NextRun();
}

// Action 0 is played while waiting; action 1, the same point, opens the turn; the probes follow.
Plan Turns::Propose() {
  const uint64_t wait = clock_.StartOfTurn(seat_) - round_;
  probing_ = wait <= kMaxListedWait;
  if (!probing_) {
    round_ += wait;
    return Plan::Hold(action_, wait);
  }
  std::vector<uint32_t> order(wait + 1 + spanner_->cols(), 0);
  std::iota(order.begin() + static_cast<ptrdiff_t>(wait), order.end(), 1);
  round_ += order.size();
  return Plan::InOrder(action_.replicate(1, 2), std::move(order)).WithBlends(spanner_, kMixing);
}

void Turns::Observe(const Tally& tally) {
  if (!probing_) return;
  // True values lie in [−1, 1]. Noise, or an opponent that moves out of turn, gives wild ones.
  Step(EstimateUtility(tally.Means().tail(1 + spanner_->cols()), kMixing).cwiseMax(-2).cwiseMin(2));
  if (HasSettled()) {
    clock_.NextRun();
  } else {
    clock_.NextStep();
  }
}

// The method's map takes (x, y) to x' = P(x + τ·Ay) and y' = P(y − σ·Aᵀ(2x' − x)). The row player
// has just measured the y' of the step before, and the column player the x' of this one.
void Turns::Step(const Vector& gradient) {
  const uint64_t count = clock_.step_in_run();
  const Vector before = latest_.point;
  if (seat_ == Seat::kRow) {
    if (count == 0) {
      iterate_ = anchor_ = {before, gradient};
    } else {
      Reflect(gradient, count);
    }
    MoveTo(iterate_.point + step_size_ * iterate_.gradient);
  } else {
    if (count == 0) iterate_ = anchor_ = {before, adaptations_ > 0 ? latest_.gradient : gradient};
    MoveTo(iterate_.point + step_size_ * (2 * gradient - iterate_.gradient));
    Reflect(gradient, count + 1);
  }
  if (!IsStill(gradient - latest_.gradient)) AdaptStepSize(latest_.point - before);
  last_move_ = latest_.point - before;
  latest_.gradient = gradient;
}

void Turns::MoveTo(const Vector& target) {
  action_ = frame_.nearest(target);
  latest_.point = frame_.dual * action_;
}

// Reflects the iterate through its image, and pulls the result 1 / (count + 1) of the way to the
// anchor.
void Turns::Reflect(const Vector& gradient, uint64_t count) {
  const double pull = 1 / static_cast<double>(count + 1);
  const auto update = [&](Vector& iterate, const Vector& image, const Vector& anchor) {
    iterate = (1 - pull) * (image + kReflection * (image - iterate)) + pull * anchor;
  };
  update(iterate_.point, latest_.point, anchor_.point);
  update(iterate_.gradient, gradient, anchor_.gradient);
}

// Too long a step shows as moves that alternate and grow. `swing` is 0 for two equal moves and 1
// for opposite ones. The step size grows, ever more slowly, until that sign appears.
void Turns::AdaptStepSize(const Vector& move) {
  ++adaptations_;
  const double size = move.squaredNorm() + last_move_.squaredNorm();
  if (size < 1e-20) return;
  const double swing = (move - last_move_).squaredNorm() / (2 * size);
  if (swing <= 0.5) {
    step_size_ *= std::exp(0.8 * (1 - 2 * swing) / adaptations_);
  } else if (move.squaredNorm() > last_move_.squaredNorm()) {
    step_size_ *= std::exp(0.2 * (1 - 2 * swing));
  }
  step_size_ = std::max(step_size_, kSafeStep / frame_.curvature);
}

// Once nothing has changed for the length of a run, the rest of this run needs no probes. Each run
// opens with a few, since that is when a larger opponent may start.
bool Turns::HasSettled() {
  if (!IsStill(latest_.point - resting_.point) || !IsStill(latest_.gradient - resting_.gradient)) {
    resting_ = latest_;
    resting_since_ = clock_.step();
  }
  return clock_.step_in_run() >= 2 && clock_.step() - resting_since_ >= clock_.run_steps();
}

}  // namespace saddle
