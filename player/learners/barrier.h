// The built-in learner `barrier`: mirror ascent with a barrier and one-point gradient estimates.

#ifndef SADDLE_PLAYER_LEARNERS_BARRIER_H_
#define SADDLE_PLAYER_LEARNERS_BARRIER_H_

#include "saddle/player/learner.h"
#include "saddle/player/learners/set_barrier.h"

namespace saddle {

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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_BARRIER_H_
