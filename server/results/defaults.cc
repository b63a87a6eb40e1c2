#include "saddle/server/results/defaults.h"

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"

namespace saddle {

std::vector<std::string> DescribeDefaults(const Scoreboard& board,
                                          const PerSeat<Declaration>& players) {
  std::vector<std::string> sentences;
  const auto& [row, column] = players;
  if (row.is_default || column.is_default) {
    const char* reason = board.rules().IsNoisy()     ? "the rewards are noisy"
                         : !board.game().is_bilinear ? "the payoff is not bilinear"
                         : board.rules().raw         ? "the rewards are raw"
                                                     : "the paper's theorem applies";
    sentences.push_back(absl::StrFormat("Saddle chose %s for %s, as %s",
                                        (row.is_default ? row : column).built_in,
                                        !column.is_default ? "the row seat"
                                        : !row.is_default  ? "the column seat"
                                                           : "both seats",
                                        reason));
  }
  if (const auto target = board.target(); target && board.rules().has_default_target) {
    const bool reached = board.ending().value().cause == Cause::kGap;
    const bool names_turns = !reached && row.built_in == "oftrl" && column.built_in == "oftrl" &&
                             !board.rules().IsNoisy();
    sentences.push_back(absl::StrFormat(
        "the default target, a gap of %.3g, was %s%s", *target, reached ? "reached" : "not reached",
        names_turns ? "; the learner turns needs far fewer rounds" : ""));
  }
  return sentences;
}

bool PapersRateApplies(const Scoreboard& board, const PerSeat<Declaration>& players) {
  const auto is_papers = [&](Seat seat) {
    const std::string& name = players[seat].built_in;
    return name == "oftrl" || (name.starts_with("oftrl:") && !absl::StrContains(name, "_power"));
  };
  return board.game().is_bilinear && board.game().PaysWithinOne() && !board.rules().IsNoisy() &&
         std::ranges::all_of(kSeats, is_papers);
}

}  // namespace saddle
