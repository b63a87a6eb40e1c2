#ifndef SADDLE_TESTS_SUPPORT_IN_PROCESS_H_
#define SADDLE_TESTS_SUPPORT_IN_PROCESS_H_

#include <string>
#include <vector>

#include "saddle/server/match/match.h"

namespace saddle {

// Plays two built-in learners to the end with no network. The blocks, and so the trace, are those
// of `saddle match` with the same seed. Returns the first error of either side.
absl::Status PlayInProcess(Match& match, const PerSeat<std::string>& learners);

// The same for one learner in both seats. Throws on error.
std::unique_ptr<Match> Played(const Game& game, const std::string& learner, const Rules& rules);

// Both take gaps as fractions of the scale.
// The first row of the trace from which the gap stays at or below `gap`; infinite if there is none.
double RoundsToStayBelow(const Match& match, double gap);
// The worst over the rows from rounds / 2 to rounds.
double WorstGap(const Match& match, double rounds, double TraceRow::* gap);

// Blocks by hand. Each column of `actions` is an action.
v1::Block SequenceBlock(uint64_t first_round, const Matrix& actions,
                        const std::vector<uint32_t>& choices);
v1::Block MixtureBlock(uint64_t first_round, const Matrix& actions,
                       const std::vector<double>& weights, uint64_t rounds);

// Submits all the blocks, plays as far as they go, and returns each seat's answers. Throws on
// error.
PerSeat<std::vector<v1::PlayResponse>> PlayBlocks(Match& match,
                                                  const PerSeat<std::vector<v1::Block>>& blocks);

}  // namespace saddle

#endif  // SADDLE_TESTS_SUPPORT_IN_PROCESS_H_
