// What a result says beside its scores: what Saddle has chosen, and why the scores could mislead.

#ifndef SADDLE_SERVER_RESULTS_CAVEATS_H_
#define SADDLE_SERVER_RESULTS_CAVEATS_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/server/match/scoreboard.h"

namespace saddle {

// What a player has said of itself on joining.
struct Declaration {
  // A built-in learner's name and parameters; empty for any other player.
  std::string built_in = {};
  bool is_default = false;
  bool assumes_unit_rewards = false;
};

// A sentence on the seats that were given no learner, and one on the default target, if any.
std::vector<std::string> DescribeDefaults(const Scoreboard& board,
                                          const PerSeat<Declaration>& players);

// Whether Maiti et al. (2026) prove the rate −1/4 for a match: for exact bilinear rewards in
// [−1, 1], and their learner on its own schedule in both seats.
bool PapersRateApplies(const Scoreboard& board, const PerSeat<Declaration>& players);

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
