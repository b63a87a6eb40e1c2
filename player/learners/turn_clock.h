#ifndef SADDLE_PLAYER_LEARNERS_TURN_CLOCK_H_
#define SADDLE_PLAYER_LEARNERS_TURN_CLOCK_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "saddle/common/seat.h"

namespace saddle {

// The public clock of `turns`. A step is the row player's turn and then the column player's. Steps
// come in runs, within which all turns are equally long. Nothing here depends on the game.
class TurnClock {
 public:
  // Rounds in a turn. A player needs one more than the dimension of its span.
  uint64_t turn_rounds() const { return turn_rounds_; }
  uint64_t run_steps() const { return 4 + first_step_ / 5; }
  // Counted from the start of the match, and of the run.
  uint64_t step() const { return first_step_ + step_in_run_; }
  uint64_t step_in_run() const { return step_in_run_; }

  uint64_t StartOfTurn(Seat seat) const {
    return first_round_ + turn_rounds_ * (2 * step_in_run_ + (seat == Seat::kRow ? 0 : 1));
  }

  void NextStep() {
    if (++step_in_run_ == run_steps()) NextRun();
  }

  void NextRun() {
    first_round_ += 2 * turn_rounds_ * run_steps();
    first_step_ += run_steps();
    step_in_run_ = 0;
    // Turns lengthen quickly at first, as small games need few steps; and then slowly, as larger
    // ones need many. After 100,000 steps they soar, so that a match of any length ends.
    const auto k = static_cast<double>(first_step_);
    const double rounds = std::min(5 + std::pow(k / 20, 2), 120 + std::pow(k / 1000, 2)) *
                          std::max(1.0, std::pow(k / 1e5, 64));
    turn_rounds_ = static_cast<uint64_t>(std::min(rounds, 2e18 / static_cast<double>(run_steps())));
  }

 private:
  uint64_t first_round_ = 0;
  uint64_t first_step_ = 0;
  uint64_t step_in_run_ = 0;
  uint64_t turn_rounds_ = 5;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_TURN_CLOCK_H_
