#include "saddle/player/learners/turn_method.h"

#include <algorithm>
#include <cmath>

namespace saddle {

TurnClock::Run TurnClock::Track::NextRun(double turn_rounds) const {
  const uint64_t run_steps = 4 + steps / 5;
  // After 100,000 steps turns soar, so that a match of any length ends.
  turn_rounds *= std::max(1.0, std::pow(static_cast<double>(steps) / 1e5, 64));
  return {run_steps,
          static_cast<uint64_t>(std::min(turn_rounds, 2e18 / static_cast<double>(run_steps)))};
}

void TurnClock::NextRun() {
  first_round_ += run_.rounds();
  first_step_ += run_.steps;
  step_in_run_ = 0;
  const auto square = [](uint64_t steps, double unit) {
    return std::pow(static_cast<double>(steps) / unit, 2);
  };
  const Run slow = slow_.NextRun(120 + square(slow_.steps, 1000));
  const Run fast = fast_.NextRun((is_curved_ ? kFirstCurvedTurn : 5) + square(fast_.steps, 20));
  // The fast runs get about half as many rounds as the slow ones.
  const bool shared = fast_.steps == slow_.steps && fast.turn_rounds <= slow.turn_rounds;
  const bool is_fast = is_curved_ || shared || fast_.rounds + fast.rounds() <= slow_.rounds / 3 * 2;
  run_ = is_fast ? fast : slow;
  Track& track = is_fast ? fast_ : slow_;
  track = {track.steps + run_.steps, track.rounds + run_.rounds()};
  if (shared) slow_ = fast_;
}

}  // namespace saddle
