// What a result says of the learners and the target that Saddle has chosen, and of the paper's
// rate.

#ifndef SADDLE_SERVER_RESULTS_DEFAULTS_H_
#define SADDLE_SERVER_RESULTS_DEFAULTS_H_

#include <string>
#include <vector>

#include "saddle/server/scores/scoreboard.h"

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

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_DEFAULTS_H_
