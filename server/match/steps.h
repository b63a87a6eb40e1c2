// What a match with a gradient rule needs of its length and of the other player.

#ifndef SADDLE_SERVER_MATCH_STEPS_H_
#define SADDLE_SERVER_MATCH_STEPS_H_

#include <optional>

#include "saddle/server/game/game.h"
#include "saddle/server/match/ending.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/match/totals.h"

namespace saddle {

// A refusal if the match's length is in the wrong unit for these, the players' first blocks.
std::optional<Ending> CheckLength(const Rules& rules, const Block& row, const Block& column);

// A refusal if this block, which starts now, changes the seat's action within a step, and the
// opponent takes steps or the match counts them.
std::optional<Ending> CheckHoldsStill(const Rules& rules, const Position& position, Seat seat,
                                      const Block& block, const Block& opponent);

// A client fits an affine function to the rewards at these points, and takes its slope. Noise of
// standard deviation 1 in each reward gives the slope's coordinates this much.
Range NoiseGains(const Anchors& anchors, const Side& side);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_STEPS_H_
