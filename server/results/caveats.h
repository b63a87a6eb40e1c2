// The warnings that a result carries when its scores could mislead.

#ifndef SADDLE_SERVER_RESULTS_CAVEATS_H_
#define SADDLE_SERVER_RESULTS_CAVEATS_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/server/results/defaults.h"

namespace saddle {

// Sentences on why the scores of a match may mean less than they seem to.
struct Caveat {
  const char* kind;
  std::string text;
};

// One, if outlying payoffs set the scale and a gap of this size is large beside the rest, or has
// stopped falling.
std::optional<std::string> OutlierCaveat(const Game& game, double gap, bool stalled = false);

// Those that are known while it is still being played.
std::vector<Caveat> EarlyCaveats(const Scoreboard& board, const PerSeat<Declaration>& players);
// All, once it has ended.
std::vector<Caveat> Caveats(const Scoreboard& board, const PerSeat<Declaration>& players);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_CAVEATS_H_
