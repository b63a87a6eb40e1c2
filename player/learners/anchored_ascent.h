#ifndef SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_
#define SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_

#include <cstdint>

#include "saddle/common/action_set.h"

namespace saddle {

// One player's half of a method for noisy gradients, which is Saddle's own: optimistic gradient
// ascent, pulled back to an anchor that trails the player's own point.
//
// The pull turns the circling of two gradient players into convergence, and averages the noise. The
// memory of every average is a fixed share of all rounds so far, so that none is estimated from
// less than it could be. The step is short while the player's regret could be noise, and grows
// with the ratio of the two.
//
// All vectors but the point are in the coordinates of the set's frame.
class AnchoredAscent {
 public:
  explicit AnchoredAscent(const ActionSet& set);

  const Frame& frame() const { return frame_; }
  const Vector& point() const { return point_; }
  // How long to measure the next gradient. This depends on nothing but the rounds played.
  uint64_t batch_rounds() const;
  // How far from the point exploration can go, and cost about as much as the point's own error.
  double mixing() const;

  // `values` estimate what each point of the spanner earns, and `shares` are the parts of the batch
  // that were spent on them, which add up to 1.
  void Step(const Vector& values, const Vector& shares);

 private:
  void Assess(const Vector& values, const Vector& shares, double memory);

  const ActionSet& set_;
  Frame frame_;
  double rounds_ = 0;  // t
  double steps_ = 0;
  Vector point_;
  Vector anchor_;
  Vector target_;  // The point is its projection.

  Vector last_values_;
  Vector mean_values_;
  double variance_ = 0;  // Of one estimate in `values`.
  double noise_ = 1;     // The deviation that this leaves in `mean_values_`.
  double regret_ = 0;    // What a best response to `mean_values_` would gain.
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_ANCHORED_ASCENT_H_
