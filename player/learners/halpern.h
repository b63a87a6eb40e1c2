// The update rule of the learner `turns` on any set but a tree, with its adaptive step size.

#ifndef SADDLE_PLAYER_LEARNERS_HALPERN_H_
#define SADDLE_PLAYER_LEARNERS_HALPERN_H_

#include <memory>

#include "saddle/common/action_set.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"
#include "saddle/player/learners/turn_method.h"

namespace saddle {

// The step size of a gradient method, from nothing but one player's own gradients and moves.
class StepSize {
 public:
  // `safe` is stable in every game whose payoffs lie in [−1, 1].
  StepSize(double safe, Index dimension);

  double value() const { return value_; }

  // Scales the step to the payoffs that are typical of this game, which may be far below its
  // largest.
  void SeeGradient(const Vector& gradient);

  // 1 for most coordinates. For one whose gradient has been far larger than the others', the factor
  // that would bring it down to theirs.
  Vector Damping() const;

  // Grows the step, ever more slowly, until moves begin to alternate and swell, and then backs off.
  void SeeMoves(const Vector& last, const Vector& before_last);

 private:
  double safe_;
  double value_;
  double adaptations_ = 0;
  // The furthest that each coordinate of the gradient has been from their median.
  Vector sizes_;
  double typical_size_ = 1;
};

// The restarted, reflected Halpern iteration of primal-dual hybrid gradient (after Lu and Yang,
// 2024). Only projected points are played; the gradient at an extrapolated point follows by
// linearity. It restarts with each run of the clock.
//
// The step size starts from the payoffs that the player has seen, grows until its own moves begin
// to alternate and swell, and then backs off. On a simplex, an action with outlying payoffs takes
// shorter steps. The constants were fitted on random matrices, some with huge penalties.
class Halpern final : public TurnMethod {
 public:
  // Works in the `size` coordinates of the set's frame. A simplex has none, so that each action can
  // have a step size of its own.
  Halpern(std::shared_ptr<const Frame> frame, Index size, Seat seat);

  const Vector& action() const override { return action_; }
  void Step(const Measurement& measurement) override;

 private:
  // One's own point, and one's gradient at the opponent's matching point.
  struct State {
    Vector point;
    Vector gradient;
  };

  void MoveTo(const Vector& target);
  void Reflect(const Vector& gradient);

  std::shared_ptr<const Frame> frame_;  // Null on a simplex.
  Seat seat_;
  StepSize step_size_;
  Vector weights_;          // Each coordinate's share of the step size.
  double reflections_ = 0;  // In this run.

  Vector action_;
  State latest_;   // The point of `action_`, and the last gradient that was measured.
  State iterate_;  // Halpern's, which may lie outside the set.
  State anchor_;   // The iterate at the start of the run.
  Vector last_move_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_HALPERN_H_
