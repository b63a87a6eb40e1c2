// The built-in learner `turns`: the players take turns to measure their exact gradients.

#ifndef SADDLE_PLAYER_LEARNERS_TURNS_H_
#define SADDLE_PLAYER_LEARNERS_TURNS_H_

#include <functional>
#include <memory>
#include <optional>

#include "saddle/player/learner.h"
#include "saddle/player/learners/affine_probes.h"
#include "saddle/player/learners/turn_clock.h"
#include "saddle/player/learners/turn_method.h"

namespace saddle {

// Saddle's own learner, for exact bilinear payoffs and an opponent on the same clock. CurvedTurns
// plays all other payoffs.
//
// The players take turns to probe while the other holds still. Payoffs are linear, so the probes
// give the exact gradient however close they stay. This class keeps the turns and measures. The
// steps are those of RegretMatching on a tree, and of Halpern on any other set.
class Turns final : public Learner {
 public:
  explicit Turns(const Setting& setting);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  Measurement Measure(const Tally& tally);
  void FindUnit(double width, double reward);
  bool TakeStep(const Measurement& measurement);
  bool HasSettled(const Measurement& measurement);
  // How much more a best response would earn than the present action.
  double Regret(const Vector& values) const;
  Vector Gradient(const Vector& values) const;
  void SkipShortTurns();

  const ActionSet& set_;
  Seat seat_;
  bool has_raw_rewards_;
  // Probes lead toward the set's corners if it has them, and otherwise toward `probes_`.
  std::shared_ptr<const Corners> corners_;
  std::shared_ptr<const Frame> frame_;
  std::optional<AffineProbes> probes_;
  bool is_tree_ = false;
  double mixing_;  // λ
  double least_mixing_;
  double widest_ = 0;   // The most by which a corner has differed from the action.
  double largest_ = 0;  // That, or the largest size of a reward.
  double unit_ = 1;     // In which the rewards vary by about 1.
  double negligible_;   // A change of the values that does not keep the player from settling.
  std::function<std::unique_ptr<TurnMethod>()> make_method_;
  // Null while the opponent has never been seen to move, once that has been given a few turns.
  std::unique_ptr<TurnMethod> method_;
  Vector action_;

  TurnClock clock_;
  uint64_t round_ = 0;
  bool stepped_in_run_ = false;
  // The last values that were measured, and the length of that turn.
  Vector values_;
  uint64_t measured_in_ = 0;
  // The shortest turn in which the opponent has been seen to move.
  std::optional<uint64_t> shortest_opponent_turn_;

  Vector resting_;  // The values have stayed close to these since `resting_since_`.
  uint64_t resting_since_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TURNS_H_
