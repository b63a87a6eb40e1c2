// The built-in learner `turns`: the players take turns to measure their exact gradients.

#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "saddle/common/geometry/decisions.h"
#include "saddle/player/learner.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/halpern.h"
#include "saddle/player/learners/probes.h"
#include "saddle/player/learners/regret_matching.h"
#include "saddle/player/learners/turn_method.h"

namespace saddle {
namespace {

// Saddle's own learner, for exact bilinear payoffs and an opponent on the same clock. CurvedTurns
// plays all other payoffs.
//
// The players take turns to probe while the other holds still. Payoffs are linear, so the probes
// give the exact gradient however close they stay. This class keeps the turns and measures. The
// steps are those of RegretMatching on a tree, and of Halpern on any other set.
class Turns final : public Learner {
 public:
  explicit Turns(const Setting& setting);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  std::unique_ptr<TurnMethod> MakeMethod() const;
  Measurement Measure(const Tally& tally);
  void FindUnit(double width, double reward);
  bool TakeStep(const Measurement& measurement);
  bool HasSettled(const Measurement& measurement);
  // How much more a best response would earn than the present action.
  double Regret(const Vector& values) const;
  Vector Gradient(const Vector& values) const;
  void SkipShortTurns();

  const ActionSet& set_;
  Seat seat_;
  bool has_raw_rewards_;
  // Probes lead toward the set's corners if it has them, and otherwise toward `probes_`.
  std::shared_ptr<const Corners> corners_;
  std::shared_ptr<const TreeCorners> tree_;  // The same, or null unless the set is a tree.
  std::shared_ptr<const Frame> frame_;
  std::optional<AffineProbes> probes_;
  double mixing_;  // λ
  double least_mixing_;
  double widest_ = 0;   // The most by which a corner has differed from the action.
  double largest_ = 0;  // That, or the largest size of a reward.
  double unit_ = 1;     // In which the rewards vary by about 1.
  double negligible_;   // A change of the values that does not keep the player from settling.
  // Null while the opponent has never been seen to move, once that has been given a few turns.
  std::unique_ptr<TurnMethod> method_;
  Vector action_;

  TurnClock clock_;
  uint64_t round_ = 0;
  bool stepped_in_run_ = false;
  // The last values that were measured, and the length of that turn.
  Vector values_;
  uint64_t measured_in_ = 0;
  // The shortest turn in which the opponent has been seen to move.
  std::optional<uint64_t> shortest_opponent_turn_;

  Vector resting_;  // The values have stayed close to these since `resting_since_`.
  uint64_t resting_since_ = 0;
};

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

// A raw reward may be far larger than its variation, which is 1 here. Its rounding then needs
// longer probes.
double OffsetMixing(double reward) {
  if (std::abs(reward) < 256) return 0;
  return std::min(kMixing * std::exp2(std::floor(std::log2(std::abs(reward)) / 2)), 0.25);
}

// Scaled rewards that stay below this come from a loose bound.
constexpr double kShrunken = 0x1p-12;
// Rewards that differ by less may be the same but for rounding.
constexpr double kRewardRounding = 1e-15;
// Each run opens with this many turns of probes, since that is when a larger opponent may start.
constexpr uint64_t kOpeningSteps = 3;

bool AreClose(const Vector& first, const Vector& second, double distance) {
  return ((first - second).array().abs() < distance).all();
}

Turns::Turns(const Setting& setting)
    : set_(setting.set),
      seat_(setting.seat),
      has_raw_rewards_(setting.has_raw_rewards),
      corners_(set_.MakeCorners()),
      tree_(std::dynamic_pointer_cast<const TreeCorners>(corners_)),
      mixing_(tree_ ? kTreeMixing : kMixing),
      least_mixing_(mixing_),
      // A tree's average hardly moves while its iterate does, and would drift if the opponent
      // stopped.
      negligible_(tree_ ? 0 : 2 * kMixing) {
  if (!corners_) {
    frame_ = std::make_shared<Frame>(set_.MakeFrame());
    probes_.emplace(set_, frame_->spanner, frame_->dual);
  }
  method_ = MakeMethod();
  action_ = method_->action();
  values_ = resting_ = Vector::Zero(corners_ ? corners_->size() : probes_->size());
  SkipShortTurns();
}

std::unique_ptr<TurnMethod> Turns::MakeMethod() const {
  if (tree_) return std::make_unique<RegretMatching>(tree_, seat_);
  return std::make_unique<Halpern>(frame_, frame_ ? frame_->dual.rows() : set_.dimension(), seat_);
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
  mixing_ = std::max(tree_ ? TreeMixing(widest_ / unit_) : kMixing,
                     OffsetMixing(tally.reward_sums[0] / unit_));
  stepped_in_run_ = stepped && clock_.step_in_run() > 0;
  SkipShortTurns();
}

Measurement Turns::Measure(const Tally& tally) {
  const Vector& rewards = tally.reward_sums;
  Vector values = EstimateUtility(rewards, mixing_);
  // Scaled values lie in [−1, 1]. Noise, or an opponent that moves out of turn, gives wild ones.
  if (!has_raw_rewards_) values = values.cwiseMax(-2).cwiseMin(2);
  FindUnit((values.array() - rewards[0]).matrix().lpNorm<Eigen::Infinity>(), rewards[0]);
  const bool changed =
      measured_in_ > 0 && !AreClose(values, values_, kRewardRounding / least_mixing_ * unit_);
  if (changed) {  // In this run, or in that of the last measurement.
    const uint64_t turn = std::max(clock_.turn_rounds(), measured_in_);
    shortest_opponent_turn_ = std::min(shortest_opponent_turn_.value_or(turn), turn);
  }
  values_ = values;
  measured_in_ = clock_.turn_rounds();
  const double error =
      std::numeric_limits<double>::epsilon() * (std::abs(rewards[0]) / mixing_ + unit_) / 2;
  return {probes_ ? probes_->WithoutConstant(values) : values, error, changed, !stepped_in_run_};
}

// Scaled rewards keep the unit 1, unless a loose payoff_bound has shrunk them. Raw ones have that
// of their widest difference, or of their size while rounding could explain every difference.
void Turns::FindUnit(double width, double reward) {
  if (width > kRewardRounding * std::abs(reward) / mixing_) widest_ = std::max(widest_, width);
  largest_ = std::max({largest_, widest_, std::abs(reward)});
  const double size = has_raw_rewards_ && widest_ > 0 ? widest_ : largest_;
  const bool has_own_unit = has_raw_rewards_ ? size > 0 : size > kMixing && size < kShrunken;
  const double unit = has_own_unit ? std::exp2(std::ceil(std::log2(size))) : 1;
  // Regret matching has no step size, and so no use for the unit.
  if (std::exchange(unit_, unit) != unit && method_ && !tree_) method_ = MakeMethod();
}

// Steps make sense only in alternation. So there are none in turns that are too short for the
// opponent, and one that has never moved gets a best response until it does.
bool Turns::TakeStep(const Measurement& measurement) {
  if (shortest_opponent_turn_) {
    if (clock_.turn_rounds() < *shortest_opponent_turn_) return false;
    if (!method_) method_ = MakeMethod();
  } else if (!method_ || clock_.step_in_run() + 1 >= kOpeningSteps) {
    method_.reset();
    if (Regret(measurement.values) > least_mixing_ * unit_)
      action_ = set_.Maximize(Gradient(measurement.values));
    return false;
  }
  Measurement scaled = measurement;
  if (!tree_) scaled.values /= unit_;
  method_->Step(scaled);
  action_ = method_->action();
  return true;
}

// Whether this is a best response, to an opponent that has stayed put for the length of a run.
bool Turns::HasSettled(const Measurement& measurement) {
  if (!AreClose(values_, resting_, negligible_ * unit_ + 8 * measurement.error)) {
    resting_ = values_;
    resting_since_ = clock_.step();
  }
  return clock_.step() - resting_since_ >= clock_.run_steps() &&
         Regret(measurement.values) <= least_mixing_ * unit_;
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

}  // namespace

Entry TurnsEntry() {
  return {
      .name = "turns",
      .help =
          "takes turns to measure exact gradients; converges only in self-play with exact payoffs",
      .sets = Entry::Sets::kAnyAndLarge,
      .takes_any_scale = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        if (setting.is_bilinear) return std::make_unique<Turns>(setting);
        return MakeCurvedTurns(setting);
      },
  };
}

}  // namespace saddle
