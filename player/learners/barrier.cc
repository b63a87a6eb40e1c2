// The built-in learner `barrier`: mirror ascent with a barrier and one-point gradient estimates.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/player/learner.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/set_barrier.h"

namespace saddle {
namespace {

// After Ba, Lin, Zhang and Zhou (2025), in the form of their MATLAB code: mirror ascent with
// the set's barrier R, for a game that is strongly monotone with the modulus β.
//
// In n dimensions, with η_t = η / (n·√t), q_t = η_t·β·(t + 1) and B = (∇²R(x) + q_t·I)^(−1/2), it
// plays x + Bz for z uniform on the sphere, and estimates v = n·r·B⁻¹z. It then moves to the x'
// that maximises η_t·v·x' − q_t·|x' − x|²/2 − D_R(x', x).
//
// The referee draws the sign of z, so that mean_gap is that of x.
class Barrier final : public Learner {
 public:
  Barrier(SetBarrier barrier, Random random, double step, double modulus);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  double Step() const;
  double Pull() const { return Step() * modulus_ * (round_ + 1); }  // q_t
  // The gradient and the Hessian of R(u) + q_t·|u|²/2.
  SetBarrier::Slopes Regularizer(const Vector& u) const;

  SetBarrier barrier_;
  Random random_;
  double step_;     // η
  double modulus_;  // β
  double round_ = 1;
  Vector point_;      // x
  Vector direction_;  // B⁻¹z
};

Barrier::Barrier(SetBarrier barrier, Random random, double step, double modulus)
    : barrier_(std::move(barrier)),
      random_(random),
      step_(step),
      modulus_(modulus),
      point_(Vector::Zero(barrier_.dimension())) {}

double Barrier::Step() const {
  return step_ / (static_cast<double>(std::max<Index>(point_.size(), 1)) * std::sqrt(round_));
}

SetBarrier::Slopes Barrier::Regularizer(const Vector& u) const {
  SetBarrier::Slopes slopes = barrier_.At(u);
  slopes.gradient += Pull() * u;
  slopes.hessian.diagonal().array() += Pull();
  return slopes;
}

// With B⁻² = LLᵀ, the pair (L⁻ᵀz, Lz) has the law of (Bz, B⁻¹z), and needs no eigenvectors.
Plan Barrier::Propose() {
  const Vector z =
      Vector::NullaryExpr(point_.size(), [&] { return random_.Normal(); }).eval().normalized();
  const Eigen::LLT<Matrix> root(Regularizer(point_).hessian);
  const Vector offset = root.matrixU().solve(z);
  direction_ = root.matrixL() * z;
  const Vector ahead = barrier_.Point(point_ + offset);
  Matrix both(ahead.size(), 2);
  both << ahead, barrier_.Point(point_ - offset);
  return Plan::Draw(std::move(both), Vector::Constant(2, 0.5), 1);
}

// Newton's method, damped so that it stays inside the set.
void Barrier::Observe(const Tally& tally) {
  const double reward = tally.reward_sums[0] - tally.reward_sums[1];
  const Vector estimate = static_cast<double>(point_.size()) * reward * direction_;
  const Vector goal = Regularizer(point_).gradient + Step() * estimate;
  double decrement = 1;
  for (int step = 0; step < 100 && decrement > 1e-7; ++step) {
    const auto [gradient, hessian] = Regularizer(point_);
    const Vector move = hessian.llt().solve(goal - gradient);
    decrement = std::sqrt(move.dot(goal - gradient));
    Vector next = point_ + move / (1 + decrement);
    if (!barrier_.IsWellInside(next)) break;
    point_ = std::move(next);
  }
  ++round_;
}

}  // namespace

Entry BarrierEntry() {
  return {
      .name = "barrier",
      .help = "Ba et al. (2025); simplex, box, budget, flow, polytope or round ball",
      .sets = Entry::Sets::kWithBarrier,
      .plays_replicas = true,
      .parameters = {{"eta", 0.5, 1e-9, 1e3, "step size"},
                     {"beta", 0.1, 1e-6, 1e9,
                      "the game's strong monotonicity, in units of reward"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        ASSIGN_OR_RETURN(SetBarrier barrier, SetBarrier::Create(setting, "barrier"));
        return std::make_unique<Barrier>(std::move(barrier), setting.random, values.at("eta"),
                                         values.at("beta"));
      },
  };
}

}  // namespace saddle
