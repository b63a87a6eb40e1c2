// The schedule by which two `turns` learners take turns to explore, and the interface of their
// update rules.

#ifndef SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_
#define SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_

#include <cstdint>
#include <memory>

#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"
#include "saddle/player/learner.h"

namespace saddle {

// The public clock of `turns`. A step is the row player's turn and then the column player's. Steps
// come in runs, within which all turns are equally long. Nothing here depends on the game.
//
// Small games may need many steps, and large ones need long turns soon. So once turns have 120
// rounds, runs whose turns hardly lengthen share the rounds with runs whose turns go on growing.
// After 100,000 steps turns lengthen so fast that even 1e18 rounds end, converged or not.
class TurnClock {
 public:
  // Where the payoff is curved, a turn has twice as many probes, and all turns go on growing.
  explicit TurnClock(bool is_curved = false)
      : is_curved_(is_curved), run_{4, is_curved ? kFirstCurvedTurn : 5} {}

  // Rounds in a turn. A player needs one more than the dimension of its span.
  uint64_t turn_rounds() const { return run_.turn_rounds; }
  uint64_t run_steps() const { return run_.steps; }
  // Counted from the start of the match, and of the run.
  uint64_t step() const { return first_step_ + step_in_run_; }
  uint64_t step_in_run() const { return step_in_run_; }

  uint64_t StartOfTurn(Seat seat) const {
    return first_round_ + run_.turn_rounds * (2 * step_in_run_ + (seat == Seat::kRow ? 0 : 1));
  }

  void NextStep() {
    if (++step_in_run_ == run_.steps) NextRun();
  }

  void NextRun();

 private:
  struct Run {
    uint64_t rounds() const { return 2 * steps * turn_rounds; }

    uint64_t steps;
    uint64_t turn_rounds;
  };

  // What the runs of one kind have had so far, the present run included.
  struct Track {
    Run NextRun(double turn_rounds) const;

    uint64_t steps;
    uint64_t rounds;
  };

  static constexpr uint64_t kFirstCurvedTurn = 24;

  bool is_curved_;
  Run run_;
  Track slow_ = {run_.steps, run_.rounds()};
  Track fast_ = slow_;
  uint64_t first_round_ = 0;
  uint64_t first_step_ = 0;
  uint64_t step_in_run_ = 0;
};

// What a player finds out in one turn.
struct Measurement {
  // What each point that it probed toward would earn against the opponent's present action.
  Vector values;
  // About how far rounding may have moved them.
  double error = 0;
  // Whether they differ from those of the turn before by more than rounding could.
  bool changed = false;
  // The public clock has begun a new run since the last step.
  bool new_run = false;
};

// One player's half of a method in which the two take steps in alternation, the row player first.
class TurnMethod {
 public:
  virtual ~TurnMethod() = default;

  virtual const Vector& action() const = 0;
  virtual void Step(const Measurement& measurement) = 0;
};

// `turns` for a payoff that is not bilinear: see curved_turns.cc.
std::unique_ptr<Learner> MakeCurvedTurns(const Setting& setting);

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TURN_METHOD_H_
