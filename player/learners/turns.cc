#include "saddle/player/learners/turns.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "saddle/common/geometry/tree_corners.h"
#include "saddle/player/learners/entry.h"
#include "saddle/player/learners/halpern.h"
#include "saddle/player/learners/probes.h"
#include "saddle/player/learners/regret_matching.h"

namespace saddle {
namespace {

// A probe adds about λ to the gap, and the gradient's error is the reward's divided by λ. The
// payoffs that matter in a tree tend to be small beside its largest, and so are its rewards.
constexpr double kMixing = 0x1p-24;
constexpr double kTreeMixing = 0x1p-26;
// One outlying leaf shrinks all the other payoffs, until rounding drowns them. A probe then costs
// far less than λ, and can be longer by as much: by 8 times or more, or the referee's exact scoring
// of it would not be worth its time, and by 64 at most.
double TreeMixing(double widest) {
  if (widest > 1.0 / 8) return kTreeMixing;
  return kTreeMixing * std::exp2(std::floor(-std::log2(std::max(widest, 1.0 / 64))));
}

// Rewards that differ by less may be the same but for rounding.
constexpr double kRewardRounding = 1e-15;
// Each run opens with this many turns of probes, since that is when a larger opponent may start.
constexpr uint64_t kOpeningSteps = 3;

bool AreClose(const Vector& first, const Vector& second, double distance) {
  return ((first - second).array().abs() < distance).all();
}

}  // namespace

Turns::Turns(const ActionSet& set, Seat seat)
    : set_(set),
      seat_(seat),
      corners_(set.MakeCorners()),
      mixing_(kMixing),
      negligible_(2 * kMixing) {
  if (const auto tree = std::dynamic_pointer_cast<const TreeCorners>(corners_)) {
    is_tree_ = true;
    mixing_ = kTreeMixing;
    // Its average hardly moves while its iterate does, and would drift if the opponent stopped.
    negligible_ = 0;
    make_method_ = [tree, seat] { return std::make_unique<RegretMatching>(tree, seat); };
  } else if (corners_) {
    make_method_ = [size = set.dimension(), seat] { return std::make_unique<Halpern>(size, seat); };
  } else {
    frame_ = std::make_shared<Frame>(set.MakeFrame());
    probes_.emplace(set, frame_->spanner, frame_->dual);
    make_method_ = [frame = frame_, seat] { return std::make_unique<Halpern>(frame, seat); };
  }
  least_mixing_ = mixing_;
  method_ = make_method_();
  action_ = method_->action();
  values_ = resting_ = Vector::Zero(corners_ ? corners_->size() : probes_->size());
  SkipShortTurns();
}

// The action opens the turn, and the probes follow.
Plan Turns::Propose() {
  const uint64_t wait = clock_.StartOfTurn(seat_) - round_;
  std::vector<uint32_t> order(1 + values_.size());
  std::iota(order.begin(), order.end(), 0);
  round_ += wait + order.size();
  Plan plan = Plan::InOrder(action_, std::move(order)).AfterWaiting(wait);
  return corners_ ? std::move(plan).WithCorners(corners_, mixing_)
                  : std::move(plan).WithBlends(probes_->points(), mixing_);
}

void Turns::Observe(const Tally& tally) {
  const Measurement measurement = Measure(tally);
  const bool stepped = TakeStep(measurement);
  const bool settled = HasSettled(measurement);
  if (clock_.step_in_run() + 1 >= kOpeningSteps && (!stepped || settled)) {
    clock_.NextRun();
  } else {
    clock_.NextStep();
  }
  if (is_tree_) {
    widest_ = std::max(widest_, (values_.array() - tally.reward_sums[0]).abs().maxCoeff());
    mixing_ = TreeMixing(widest_);
  }
  stepped_in_run_ = stepped && clock_.step_in_run() > 0;
  SkipShortTurns();
}

Measurement Turns::Measure(const Tally& tally) {
  const Vector& rewards = tally.reward_sums;
  // True values lie in [−1, 1]. Noise, or an opponent that moves out of turn, gives wild ones.
  Vector values = EstimateUtility(rewards, mixing_).cwiseMax(-2).cwiseMin(2);
  const bool changed =
      measured_in_ > 0 && !AreClose(values, values_, kRewardRounding / least_mixing_);
  if (changed) {  // In this run, or in that of the last measurement.
    const uint64_t turn = std::max(clock_.turn_rounds(), measured_in_);
    shortest_opponent_turn_ = std::min(shortest_opponent_turn_.value_or(turn), turn);
  }
  values_ = values;
  measured_in_ = clock_.turn_rounds();
  const double error =
      std::numeric_limits<double>::epsilon() * (std::abs(rewards[0]) / mixing_ + 1) / 2;
  return {probes_ ? probes_->WithoutConstant(values) : values, error, changed, !stepped_in_run_};
}

// Steps make sense only in alternation. So there are none in turns that are too short for the
// opponent, and one that has never moved gets a best response until it does.
bool Turns::TakeStep(const Measurement& measurement) {
  if (shortest_opponent_turn_) {
    if (clock_.turn_rounds() < *shortest_opponent_turn_) return false;
    if (!method_) method_ = make_method_();
  } else if (!method_ || clock_.step_in_run() + 1 >= kOpeningSteps) {
    method_.reset();
    if (Regret(measurement.values) > least_mixing_)
      action_ = set_.Maximize(Gradient(measurement.values));
    return false;
  }
  method_->Step(measurement);
  action_ = method_->action();
  return true;
}

// Whether this is a best response, to an opponent that has stayed put for the length of a run.
bool Turns::HasSettled(const Measurement& measurement) {
  if (!AreClose(values_, resting_, negligible_ + 8 * measurement.error)) {
    resting_ = values_;
    resting_since_ = clock_.step();
  }
  return clock_.step() - resting_since_ >= clock_.run_steps() &&
         Regret(measurement.values) <= least_mixing_;
}

double Turns::Regret(const Vector& values) const {
  const Vector gradient = Gradient(values);
  return set_.Support(gradient) - gradient.dot(action_);
}

Vector Turns::Gradient(const Vector& values) const {
  return corners_ ? corners_->Gradient(values) : frame_->dual.transpose() * values;
}

void Turns::SkipShortTurns() {
  while (std::cmp_less_equal(clock_.turn_rounds(), values_.size())) clock_.NextRun();
}

Entry TurnsEntry() {
  return {
      .name = "turns",
      .help =
          "takes turns to measure exact gradients; converges only in self-play with exact payoffs",
      .sets = Entry::Sets::kAnyAndLarge,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<Turns>(setting.set, setting.seat);
      },
  };
}

}  // namespace saddle
