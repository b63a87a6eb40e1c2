#include "saddle/server/sweep/repeats.h"

#include <algorithm>
#include <cmath>

#include "saddle/common/base/strings.h"

namespace saddle {
namespace {

// On the rounds that both have, as a time limit ends each at its own.
bool HaveSameScores(const std::vector<TraceRow>& first, const std::vector<TraceRow>& second) {
  for (size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
    if (first[i].round != second[i].round) return i > 0;
    for (const Score& score : kScores) {
      // An earlier release's result lacks some scores, which are then NaN.
      if (std::abs(first[i].*score.field - second[i].*score.field) > 0) return false;
    }
  }
  return true;
}

}  // namespace

void Repeats::Add(const SweepPlan::Job& job, const StoredResult& result,
                  const std::vector<TraceRow>& trace) {
  if (result.status != "finished" || trace.empty()) return;
  if (job.game != first_job_.game || job.pairing != first_job_.pairing) {
    Close();
    first_job_ = job;
    first_result_ = result;
    first_trace_ = trace;
  }
  ++count_;
  const auto same_action = [&](Seat seat) {
    return result.players[seat].action == first_result_.players[seat].action;
  };
  alike_ = alike_ && HaveSameScores(first_trace_, trace) &&
           (result.rounds != first_result_.rounds || std::ranges::all_of(kSeats, same_action));
}

void Repeats::Close() {
  if (count_ > 1 && alike_) {
    ++findings_.try_emplace(first_job_.pairing, Finding{count_, first_result_.game})
          .first->second.games;
  }
  count_ = 0;
  alike_ = true;
}

std::vector<std::string> Repeats::Notes() {
  Close();
  std::vector<std::string> notes;
  for (const auto& [pairing, finding] : findings_) {
    const std::string row = Printable(pairing->players.row.Name());
    const std::string column = Printable(pairing->players.column.Name());
    notes.push_back(
        absl::StrCat("all ", finding.repeats, " repeats of ", row,
                     row == column ? "" : " against " + column, " on ",
                     finding.games == 1 ? Printable(finding.game)
                                        : absl::StrCat("each of ", finding.games, " games"),
                     " are the same match, with identical scores, so they are one sample"));
  }
  return notes;
}

}  // namespace saddle
