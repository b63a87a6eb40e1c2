#ifndef SADDLE_PLAYER_LEARNERS_TURNS_H_
#define SADDLE_PLAYER_LEARNERS_TURNS_H_

#include <memory>

#include "saddle/player/learner.h"
#include "saddle/player/learners/turn_clock.h"

namespace saddle {

// Saddle's own learner, for exact payoffs and an opponent on the same clock.
//
// The players take turns to probe while the other holds still. Payoffs are linear, so the probes
// give the exact gradient however close they stay. With exact gradients the two run the restarted,
// reflected Halpern iteration of primal-dual hybrid gradient (after Lu and Yang, 2024), each its
// own half. Only projected points are played; the gradient at an extrapolated point follows by
// linearity.
//
// Points and gradients are held in the coordinates of the set's frame.
class Turns final : public Learner {
 public:
  Turns(const ActionSet& set, Seat seat);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  // One's own point, and one's gradient at the opponent's matching point.
  struct State {
    Vector point;
    Vector gradient;
  };

  void Step(const Vector& gradient);
  void MoveTo(const Vector& target);
  void Reflect(const Vector& gradient, uint64_t count);
  void AdaptStepSize(const Vector& move);
  bool HasSettled();

  Seat seat_;
  Frame frame_;
  std::shared_ptr<const Matrix> spanner_;
  TurnClock clock_;
  uint64_t round_ = 0;
  bool probing_ = false;

  Vector action_;
  State latest_;   // The point of `action_`, and the last gradient that was measured.
  State iterate_;  // Halpern's, which may lie outside the set.
  State anchor_;   // The iterate at the start of the run.

  double step_size_;
  double adaptations_ = 0;
  Vector last_move_;

  State resting_;  // `latest_` has stayed close to this since `resting_since_`.
  uint64_t resting_since_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TURNS_H_
