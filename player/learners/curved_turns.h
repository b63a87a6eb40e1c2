// The built-in learner `turns` and its update rule, for a payoff that is not bilinear.

#ifndef SADDLE_PLAYER_LEARNERS_CURVED_TURNS_H_
#define SADDLE_PLAYER_LEARNERS_CURVED_TURNS_H_

#include <memory>

#include "saddle/player/learner.h"
#include "saddle/player/learners/rays.h"
#include "saddle/player/learners/turn_method.h"

namespace saddle {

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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_CURVED_TURNS_H_
