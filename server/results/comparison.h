// The HTML report of a sweep, or of any set of matches.

#ifndef SADDLE_SERVER_RESULTS_COMPARISON_H_
#define SADDLE_SERVER_RESULTS_COMPARISON_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "saddle/common/seat.h"
#include "saddle/server/results/stored.h"

namespace saddle {

// "A against B", or in self-play "A".
std::string PairName(const PerSeat<std::string>& players);

// How the matches of one row player against one column player came out. There is no payoff if any
// has failed, since a player that crashes whenever it loses would have a flattering mean.
struct CrossPlayCell {
  void Add(const StoredResult& result) {
    if (result.has_failed()) payoff_sum = NAN;
    if (result.status == "finished") {
      ++finished;
      payoff_sum += result.scores.mean_payoff;
    } else if (result.status == "forfeit") {
      // If neither player joined, the result names none.
      for (const Seat seat : kSeats)
        forfeits[seat] += result.forfeited_by != SeatName(Opponent(seat)) ? 1 : 0;
    }
  }

  double MeanPayoff() const {
    return finished > 0 ? payoff_sum / static_cast<double>(finished) : NAN;
  }

  size_t finished = 0;
  double payoff_sum = 0;
  PerSeat<size_t> forfeits = {};
};

// Gathers matches into one page: for each game and pair of players, the median and quartiles of the
// gap, and the rounds needed to reach each level. It keeps a few kilobytes a match.
class Comparison {
 public:
  // Gaps, as shares of the scale.
  static constexpr std::array kLevels = {1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6};

  static constexpr std::array kCompared = {kGap,
                                           kMeanGap,
                                           kAverageGap,
                                           ScoreOf(&TraceRow::row_regret),
                                           ScoreOf(&TraceRow::column_regret),
                                           kTypicalGap};

  // Matches with the same game, players, noise, feedback and rewards form one series.
  // `trace` is the result's CountedTrace.
  void Add(const Path& folder, const StoredResult& result, const std::vector<TraceRow>& trace);
  // Only names the match in the page's list, which is all there is to do if it has left no result.
  void List(const Path& folder, const StoredResult& result);

  std::string Render(const std::string& title, const std::string& command) const;

  // One score in one match, as shares of the scale.
  struct Gaps {
    // On a grid of ten points a decade, each the worst since the one before. The last may come
    // early.
    std::vector<float> worst;
    float last = 0;
    // From which round it stays below each level; infinite if it does not.
    std::array<double, kLevels.size()> reach{};
  };
  struct Curve {
    // For each of kCompared; nothing for a score that the match does not have.
    std::array<std::optional<Gaps>, kCompared.size()> scores;
    bool draws_pure_actions;
    // For each point of the grid that has rows, the round of the last of them.
    std::vector<uint64_t> rounds;
    bool reached_target;
    bool has_failed;
    Spans bulk_spans;
  };

 private:
  struct Series {
    // The two players' names; and their identities, which are shown if the names are ambiguous.
    PerSeat<std::string> names;
    PerSeat<std::string> identities;
    // The noise, the feedback and so on, in words.
    std::string conditions;
    std::vector<Curve> curves;
    CrossPlayCell outcome;
  };
  struct Panel {
    std::string name;
    std::string digest;
    double scale;
    std::string caveat;
    std::vector<Series> series;
    PerSeat<std::string> costs;
    bool is_function;
  };

  bool counts_rounds_ = false;
  bool counts_steps_ = false;
  std::vector<Panel> panels_;
  Json listed_ = Json::array();
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_COMPARISON_H_
