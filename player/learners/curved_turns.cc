#include "saddle/player/learners/curved_turns.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace saddle {
namespace {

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

}  // namespace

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

}  // namespace saddle
