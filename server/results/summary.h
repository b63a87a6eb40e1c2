// The text that `saddle match` and `saddle describe` print.

#ifndef SADDLE_SERVER_RESULTS_SUMMARY_H_
#define SADDLE_SERVER_RESULTS_SUMMARY_H_

#include <string>

#include "saddle/server/results/result.h"

namespace saddle {

// What the terminal shows at the end of a match.
std::string Summarize(const Scoreboard& board, const ResultMetadata& metadata);

// What `saddle describe` shows.
std::string Describe(const Game& game);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_SUMMARY_H_
