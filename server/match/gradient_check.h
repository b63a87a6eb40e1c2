#ifndef SADDLE_SERVER_MATCH_GRADIENT_CHECK_H_
#define SADDLE_SERVER_MATCH_GRADIENT_CHECK_H_

#include "saddle/server/game/range.h"
#include "saddle/server/match/probes.h"

namespace saddle {

// How far the gradients that one seat can measure from its steps are from the true ones. A client
// fits an affine function to the rewards of a step's probes, and takes its slope. This applies the
// same fit to each source of error. Nothing here reaches a player.
class GradientCheck {
 public:
  GradientCheck(const Game& game, Seat seat) : game_(game), seat_(seat) {}

  // For a step with these probes, against an opponent at this point.
  void Measure(const Menu& probes, Index replica, const Vector& opponent);

  // Noise of standard deviation 1 in each reward gives the gradient's coordinates this much.
  const Range& noise_gain() const { return noise_gain_; }
  // The largest error in a coordinate from a cost's curvature, and from rounding, in payoff units.
  // One under a millionth of the size of the coordinate's terms counts as 0.
  double curvature_error() const { return curvature_error_; }
  double rounding_error() const { return rounding_error_; }

 private:
  const Game& game_;
  Seat seat_;
  ProbeCosts costs_;
  Vector sizes_;  // The largest that each coordinate's terms have been, in reward units.
  Range noise_gain_;
  double curvature_error_ = 0;
  double rounding_error_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_GRADIENT_CHECK_H_
