#include "saddle/server/read/margins.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace saddle {
namespace {

constexpr auto kMarginWords = std::to_array<absl::string_view>(
    {"all",     "average",  "averages", "avg",     "best",     "max",      "maxima",   "maximin",
     "maximum", "maximums", "maxmin",   "mean",    "means",    "median",   "min",      "minima",
     "minimax", "minimum",  "minimums", "minmax",  "overall",  "rate",     "security", "sum",
     "sums",    "total",    "totals",   "winrate", "worst",    "wr",       "rowmin",   "colmax",
     "rowmax",  "colmin",   "rowsum",   "colsum",  "rowmeans", "colmeans", "win%"});
constexpr auto kQualifiers =
    std::to_array<absl::string_view>({"case", "col", "column", "columns", "grand", "level", "of",
                                      "payoff", "row", "rows", "score", "value", "win", "%"});

// Whether a label is made only of words such as "row", "minimum" and "win rate".
bool IsMarginLabel(absl::string_view label) {
  if (label.size() > 40) return false;
  const std::string lower = absl::StrReplaceAll(absl::AsciiStrToLower(label), {{"win %", "win%"}});
  bool margin = false;
  for (const absl::string_view word :
       absl::StrSplit(lower, absl::ByAnyChar(" \n_-./()',"), absl::SkipEmpty())) {
    const bool telling = std::ranges::find(kMarginWords, word) != kMarginWords.end();
    if (!telling && std::ranges::find(kQualifiers, word) == kQualifiers.end()) return false;
    margin = margin || telling;
  }
  return margin;
}

struct Statistic {
  const char* name;
  double value;
};

// Of numbers in rising order. An overall win rate leaves out the mirror match, `own`.
std::array<Statistic, 6> Statistics(const std::vector<double>& sorted, std::optional<double> own) {
  const auto count = static_cast<double>(sorted.size());
  double sum = 0;
  for (const double value : sorted) sum += value;
  return {{{"minimum", sorted.front()},
           {"maximum", sorted.back()},
           {"sum", sum},
           {"mean", sum / count},
           {"mean", own ? (sum - *own) / (count - 1) : sum / count},
           {"median", (sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2}}};
}

// The margins among one seat's actions: the rows, or the columns.
class MarginFinder {
 public:
  MarginFinder(const LabelledMatrix& matrix, Seat seat,
               absl::FunctionRef<double(Index, Index)> rounding)
      : matrix_(matrix), seat_(seat), rounding_(rounding) {
    for (const Seat any : kSeats) {
      for (Index i = 0; i < Count(any); ++i) {
        if (!IsLabelled(any, i)) plain_[any].push_back(i);
      }
    }
  }

  Index Count(Seat seat) const {
    return seat == Seat::kRow ? matrix_.values.rows() : matrix_.values.cols();
  }

  bool IsLabelled(Seat seat, Index action) const {
    return !matrix_.labels[seat].empty() && IsMarginLabel(matrix_.labels[seat][action]);
  }

  // What an action's payoffs are of those of the other actions, if anything. Without a label to
  // support it, it takes two actions a side that differ, and a match to the last digit.
  const char* Explain(Index action) const {
    const bool labelled = IsLabelled(seat_, action);
    std::vector<Index> others = plain_[seat_];
    std::erase(others, action);
    const std::vector<Index>& replies = plain_[Opponent(seat_)];
    if (std::min(others.size(), replies.size()) < (labelled ? 1 : 2)) return nullptr;
    std::array<const char*, 6> fits = {"", "", "", "", "", ""};
    bool telling = labelled;
    for (size_t reply = 0; reply < replies.size(); ++reply) {
      std::vector<double> sorted;
      for (const Index other : others) {
        if (!std::isnan(At(other, replies[reply]))) sorted.push_back(At(other, replies[reply]));
      }
      const double claimed = At(action, replies[reply]);
      if (sorted.empty() || std::isnan(claimed)) continue;
      std::ranges::sort(sorted);
      telling = telling || sorted.front() != sorted.back();
      const bool mirrored =
          others.size() == replies.size() && sorted.size() == others.size() && sorted.size() > 1;
      const auto statistics = Statistics(
          sorted, mirrored ? std::optional(At(others[reply], replies[reply])) : std::nullopt);
      // The margin may have been worked out before the cells were rounded.
      const double slack = 1e-12 * std::max(-sorted.front(), sorted.back()) +
                           (labelled ? 2 * Rounding(action, replies[reply]) : 0);
      for (size_t i = 0; i < fits.size(); ++i) {
        const bool fit = fits[i] != nullptr && std::abs(statistics[i].value - claimed) <= slack;
        fits[i] = fit ? statistics[i].name : nullptr;
      }
      if (std::ranges::count(fits, nullptr) == std::ssize(fits)) return nullptr;
    }
    const auto* fit =
        std::ranges::find_if(fits, [](const char* name) { return name != nullptr && *name != 0; });
    return telling && fit != fits.end() ? *fit : nullptr;
  }

 private:
  double At(Index action, Index reply) const {
    return seat_ == Seat::kRow ? matrix_.values(action, reply) : matrix_.values(reply, action);
  }

  double Rounding(Index action, Index reply) const {
    return seat_ == Seat::kRow ? rounding_(action, reply) : rounding_(reply, action);
  }

  const LabelledMatrix& matrix_;
  Seat seat_;
  absl::FunctionRef<double(Index, Index)> rounding_;
  PerSeat<std::vector<Index>> plain_;  // The actions whose labels are not a margin's.
};

}  // namespace

absl::Status CheckMargins(const Text& text, absl::FunctionRef<double(Index, Index)> rounding,
                          absl::FunctionRef<size_t(Index)> line, LabelledMatrix& matrix) {
  constexpr int kMaxSuspects = 8;
  for (const Seat seat : {Seat::kColumn, Seat::kRow}) {
    const MarginFinder finder(matrix, seat, rounding);
    const char* part = SeatName(seat);
    int suspects = 0;
    for (Index action = finder.Count(seat) - 1; action >= 0 && suspects < kMaxSuspects; --action) {
      const bool labelled = finder.IsLabelled(seat, action);
      if (!labelled && action < finder.Count(seat) - 1) continue;
      ++suspects;
      const char* statistic = finder.Explain(action);
      if (!labelled && statistic == nullptr) continue;
      const Place place = text.Line(line(seat == Seat::kRow ? action : -1));
      const std::string subject =
          absl::StrCat("the ", matrix.labels[seat].empty()
                                   ? absl::StrCat("last ", part)
                                   : absl::StrCat(part, " ", Quoted(matrix.labels[seat][action])));
      const std::string claim =
          statistic == nullptr ? " is labelled like a summary of the table"
                               : absl::StrCat(" is the ", statistic, " of the other ", part, "s");
      if (labelled && statistic != nullptr) {
        return text.Error(place.line, subject, claim,
                          ", and so a margin and not an action; remove it, or rename it");
      }
      matrix.notes.push_back(MessageAt(
          place, subject, claim, ". It is played as an action; if it is a margin, remove it."));
    }
  }
  return absl::OkStatus();
}

}  // namespace saddle
