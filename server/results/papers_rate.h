// Decides whether a report may show the paper's rate of convergence beside the measured slope.

#ifndef SADDLE_SERVER_RESULTS_PAPERS_RATE_H_
#define SADDLE_SERVER_RESULTS_PAPERS_RATE_H_

#include <string>

#include "absl/strings/match.h"
#include "saddle/common/seat.h"

namespace saddle {

// Whether Maiti et al. (2026) prove the rate −1/4 for a match: for exact rewards, and their learner
// on its own schedule in both seats.
inline bool PapersRateApplies(const PerSeat<std::string>& players, bool exact_rewards) {
  const auto is_papers = [](const std::string& name) {
    return name == "oftrl" ||
           (absl::StartsWith(name, "oftrl:") && !absl::StrContains(name, "_power"));
  };
  return exact_rewards && is_papers(players.row) && is_papers(players.column);
}

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_PAPERS_RATE_H_
