// An adaptive step size for the Halpern iteration of `turns`.

#ifndef SADDLE_PLAYER_LEARNERS_STEP_SIZE_H_
#define SADDLE_PLAYER_LEARNERS_STEP_SIZE_H_

#include "saddle/common/linear_algebra.h"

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

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_STEP_SIZE_H_
