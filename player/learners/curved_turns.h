// The built-in learner `turns`, for a payoff that is not bilinear.

#ifndef SADDLE_PLAYER_LEARNERS_CURVED_TURNS_H_
#define SADDLE_PLAYER_LEARNERS_CURVED_TURNS_H_

#include <memory>

#include "saddle/player/learner.h"
#include "saddle/player/learners/curved_ascent.h"
#include "saddle/player/learners/rays.h"
#include "saddle/player/learners/turn_clock.h"

namespace saddle {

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
