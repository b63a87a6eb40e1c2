// The update rule of the `batched` learners: projected ascent that is pulled toward an anchor
// point.

#ifndef SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_
#define SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_

#include <cstdint>

#include "saddle/player/learner.h"

namespace saddle {

// What a batch has shown of the gradient.
struct Estimate {
  // What each point of the spanner earns, and the parts of the batch that were spent on them.
  Vector values;
  Vector shares;
  // The coefficients of any other points that were drawn, and their parts. All parts add up to 1.
  Matrix others = {};
  Vector other_shares = {};
  // The unit in which the rewards vary by about 1 over the set, or 0 while that is not known.
  double unit = 1;
};

// One player's half of a method for noisy gradients, which is Saddle's own: optimistic gradient
// ascent, pulled back to an anchor that trails the player's own point.
//
// The pull turns the circling of two gradient players into convergence, and averages the noise. The
// memory of every average is a fixed share of all rounds so far, so that none is estimated from
// less than it could be. The step is short while the player's regret could be noise, and grows
// with the ratio of the two.
//
// One outlying payoff makes all the others small. A slow gain on the step makes up for that, and on
// a simplex an action whose estimates vary far more than most takes shorter steps than the rest.
//
// The constants were fitted on random games from 3 × 3 to 30 × 30, and on tables with an outlier.
//
// All vectors but the point are in the coordinates of the set's frame.
class AnchoredAscent {
 public:
  // The step gains for as long as the regret is more than `usual_signal_to_noise` times the noise.
  AnchoredAscent(const Setting& setting, Frame frame, double usual_signal_to_noise = 30);

  const Frame& frame() const { return frame_; }
  const Vector& point() const { return point_; }
  // How long to measure the next gradient. This depends on nothing but the rounds played.
  uint64_t batch_rounds() const;
  // How far from the point exploration can go, and cost about as much as the point's own error.
  double mixing() const;
  // The standard deviation that is left in the averaged estimates.
  double noise() const { return noise_; }

  void Step(const Estimate& estimate);

 private:
  void Weigh(const Vector& change, const Vector& shares);
  void Assess(const Estimate& estimate, double averaging_rate);

  const ActionSet& set_;
  bool is_simplex_;
  bool in_plane_;  // Whether the set lies in a hyperplane that misses the origin.
  Frame frame_;
  double usual_signal_to_noise_;
  double regret_mixing_;
  double rounds_ = 0;  // t
  double steps_ = 0;
  double gain_ = 1;
  double unit_ = 0;
  Vector point_;
  Vector anchor_;
  Vector target_;  // The point is its projection.

  Vector change_variances_;  // For each value, the mean square of its changes.
  Vector factors_;           // Each coordinate's factor on the step size.

  Vector last_values_;
  Vector mean_values_;
  double variance_ = 0;  // The variance of one estimate in `values`.
  double noise_ = 0;     // The deviation that this leaves in `mean_values_`.
  double regret_ = 0;    // What a best response to `mean_values_` would gain.
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_
