// Estimates the error in the gradients that a gradient rule measures from its rewards.

#ifndef SADDLE_SERVER_SCORES_GRADIENT_CHECK_H_
#define SADDLE_SERVER_SCORES_GRADIENT_CHECK_H_

#include "saddle/server/blocks/block.h"
#include "saddle/server/game/game.h"
#include "saddle/server/game/range.h"

namespace saddle {

// A seat's own reward around the point of its step, in reward units.
struct ProbedPayoff {
  // How much rewards vary over the two sets, roughly.
  double spread;
  // The size of the terms that add up to the reward, and to each coordinate of its gradient.
  double terms;
  Vector gradient_terms;
  // How far each probe's reward lies from the tangent plane, divided by the probes' weight. A
  // constant in all of them does not matter. It is empty if the reward is affine.
  Vector departures = {};
};

// How far the gradients that one seat can measure from its steps are from the true ones. A client
// fits an affine function to the rewards of a step's probes, and takes its slope. This applies the
// same fit to each source of error. Nothing here reaches a player.
class GradientCheck {
 public:
  GradientCheck(const Game& game, Seat seat) : game_(game), seat_(seat) {}

  // Whether a client can fit a gradient to these probes.
  static bool Applies(const ActionList& probes) {
    return probes.anchors && probes.anchors->size() > 1 && probes.blend_weight > 0;
  }
  void Measure(const ActionList& probes, const ProbedPayoff& payoff);

  // Noise of standard deviation 1 in each reward gives the gradient's coordinates this much.
  const Range& noise_gain() const { return noise_gain_; }
  // The largest error in a coordinate from the payoff's curvature, and from rounding, in payoff
  // units. One under a millionth of the size of the coordinate's terms counts as 0.
  double curvature_error() const { return curvature_error_; }
  double rounding_error() const { return rounding_error_; }

 private:
  const Game& game_;
  Seat seat_;
  Vector sizes_;  // The largest that each coordinate's terms have been, in reward units.
  Range noise_gain_;
  double curvature_error_ = 0;
  double rounding_error_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SCORES_GRADIENT_CHECK_H_
