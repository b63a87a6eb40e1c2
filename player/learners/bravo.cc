// The built-in learner `bravo`: projected gradient ascent with one-point estimates from a sphere.

#include <algorithm>
#include <cmath>

#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/set_barrier.h"

namespace saddle {
namespace {

// After Bravo, Leslie and Mertikopoulos (2018), reconstructed from the form that it has in the code
// of Ba, Lin, Zhang and Zhou (2025). It is for a game that is strongly monotone.
//
// The set has d dimensions, and holds the ball of centre p and radius r. With δ = min(r, t^(−1/3))
// and z uniform on the sphere, round t plays x + δ·(z − (x − p)/r), and then projects x +
// (γ/t)·(d/δ)·reward·z on the set. Here p is the set's analytic centre, where x starts.
//
// The referee draws the sign of z, so that mean_gap is that of the point between the two.
class Bravo final : public Learner {
 public:
  Bravo(const Setting& setting, const SetBarrier& ball, double step)
      : set_(setting.set),
        ball_(ball),
        random_(setting.random),
        step_(step),
        radius_(ball.InnerRadius()),
        centre_(ball.Point(Vector::Zero(ball.dimension()))),
        point_(centre_) {}

  Plan Propose() override {
    const Vector normals = Vector::NullaryExpr(ball_.dimension(), [&] { return random_.Normal(); });
    direction_ = ball_.Direction(normals.normalized());
    const Vector middle = point_ - Distance() / radius_ * (point_ - centre_);
    Matrix both(middle.size(), 2);
    both << middle + Distance() * direction_, middle - Distance() * direction_;
    return Plan::Draw(std::move(both), Vector::Constant(2, 0.5), 1);
  }

  void Observe(const Tally& tally) override {
    const double slope = static_cast<double>(ball_.dimension()) / Distance() *
                         (tally.reward_sums[0] - tally.reward_sums[1]);
    point_ = set_.Project(point_ + step_ / round_ * slope * direction_);
    ++round_;
  }

 private:
  double Distance() const { return std::min(radius_, 1 / std::cbrt(round_)); }  // δ

  const ActionSet& set_;
  SetBarrier ball_;
  Random random_;
  double step_;       // γ
  double radius_;     // r
  Vector centre_;     // p
  Vector point_;      // x
  Vector direction_;  // z
  double round_ = 1;
};

}  // namespace

Entry BravoEntry() {
  return {
      .name = "bravo",
      .help = "a reconstruction of Bravo et al. (2018); the same sets as barrier",
      .sets = Entry::Sets::kWithBarrier,
      .plays_replicas = true,
      .parameters = {{"eta", 1, 1e-9, 1e9, "the step size is eta / round"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        ASSIGN_OR_RETURN(const SetBarrier ball, SetBarrier::Create(setting, "bravo"));
        return std::make_unique<Bravo>(setting, ball, values.at("eta"));
      },
  };
}

}  // namespace saddle
