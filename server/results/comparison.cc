#include "saddle/server/results/comparison.h"

#include <algorithm>
#include <cmath>

#include "saddle/common/base/status.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/results/page.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

using Curve = Comparison::Curve;
using Gaps = Comparison::Gaps;

// The number of the first of ten checkpoints a decade that is not before this round.
size_t GridPoint(uint64_t round) {
  static const std::vector<uint64_t> kGrid = [] {
    std::vector<uint64_t> grid = {1};
    while (grid.back() < kMaxRounds) grid.push_back(NextTraceRound(grid.back(), 10));
    return grid;
  }();
  return std::ranges::lower_bound(kGrid, round) - kGrid.begin();
}

Gaps ToGaps(const std::vector<TraceRow>& trace, double TraceRow::* field, double scale) {
  Gaps gaps;
  gaps.reach.fill(HUGE_VAL);
  for (const TraceRow& row : trace) {
    gaps.last = static_cast<float>(std::max(row.*field / scale, 0.0));  // A regret may be negative.
    gaps.worst.resize(GridPoint(row.round) + 1, NAN);
    gaps.worst.back() = std::fmax(gaps.worst.back(), gaps.last);
    for (size_t i = 0; i < gaps.reach.size(); ++i) {
      const bool below = row.*field <= Comparison::kLevels[i] * scale;
      gaps.reach[i] = below ? std::min(gaps.reach[i], static_cast<double>(row.round)) : HUGE_VAL;
    }
  }
  gaps.worst.shrink_to_fit();
  return gaps;
}

// Interpolated, as NumPy's is.
double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const double low = values[static_cast<size_t>(place)];
  const double high = values[static_cast<size_t>(std::ceil(place))];
  return low == high ? low : low + (place - std::floor(place)) * (high - low);
}

// Over the matches that have this score, and as far as the longest of them ran.
Json SpreadJson(const std::vector<Curve>& curves, const std::vector<uint64_t>& rounds, size_t score,
                double scale) {
  std::vector<const Curve*> scored;
  size_t points = 0;
  for (const Curve& curve : curves) {
    if (!curve.scores[score]) continue;
    scored.push_back(&curve);
    points = std::max(points, curve.scores[score].value().worst.size());
  }
  Json json;
  for (const uint64_t round : rounds) {
    const size_t point = GridPoint(round);
    if (point >= points) break;
    std::vector<double> values;
    for (const Curve* curve : scored) {
      const Gaps& gaps = curve->scores[score].value();
      if (point < gaps.worst.size()) {
        if (!std::isnan(gaps.worst[point])) values.push_back(gaps.worst[point]);
      } else if (curve->reached_target) {
        values.push_back(gaps.last);
      } else if (curve->has_failed) {
        values.push_back(HUGE_VAL);
      }
    }
    if (values.empty() || std::isinf(Quantile(values, 0.5))) break;
    json["median"].push_back(Rounded(scale * Quantile(values, 0.5)));
    if (scored.size() == 1) continue;
    // A band cannot be drawn to infinity.
    const double largest =
        std::ranges::max(values, {}, [](double x) { return std::isinf(x) ? -1 : x; });
    json["low"].push_back(Rounded(scale * Quantile(values, 0.25)));
    json["high"].push_back(Rounded(scale * std::min(Quantile(values, 0.75), largest)));
  }
  for (size_t level = 0; points > 0 && level < Comparison::kLevels.size(); ++level) {
    std::vector<double> needed(scored.size());
    std::ranges::transform(scored, needed.begin(), [=](const Curve* curve) {
      return curve->has_failed ? HUGE_VAL : curve->scores[score].value().reach[level];
    });
    // An infinite median is written as null.
    json["reach"].push_back(
        {{"median", Quantile(needed, 0.5)},
         {"reached", std::ssize(needed) - std::ranges::count(needed, HUGE_VAL)}});
  }
  return json;
}

Json SeriesJson(const std::string& name, const std::vector<Curve>& curves, double scale) {
  const Curve& longest = *std::ranges::max_element(curves, {}, [](const Curve& curve) {
    return curve.rounds.empty() ? 0 : curve.rounds.back();
  });
  Spans bulk_spans;
  for (const Curve& curve : curves) {
    bulk_spans.insert(bulk_spans.end(), curve.bulk_spans.begin(), curve.bulk_spans.end());
  }
  Json json = {{"name", name},
               {"matches", curves.size()},
               {"failed", std::ranges::count(curves, true, &Curve::has_failed)},
               {"round", longest.rounds},
               {"bulk_spans", Union(std::move(bulk_spans))},
               {"headline", std::ranges::any_of(curves, &Curve::draws_pure_actions) ? kMeanGap.name
                            : longest.scores.back() ? kTypicalGap.name
                                                    : kGap.name}};
  for (size_t score = 0; score < Comparison::kCompared.size(); ++score) {
    json[Comparison::kCompared[score].name] = SpreadJson(curves, longest.rounds, score, scale);
  }
  return json;
}

// The command that played a seat, or else the player's name. One script calls itself the same
// whatever its arguments; a name that the user gave is taken at its word.
std::string Identity(const StoredResult& result, Seat seat) {
  const std::vector<std::string> words = ShellWords(result.command);
  const auto option = [&](const char* suffix) {
    return std::ranges::find(words, absl::StrCat("--", SeatName(seat), suffix));
  };
  const auto command = option("-command");
  const bool known = words.end() - command > 1 && option("-name") == words.end();
  return known ? command[1] : result.players[seat].name;
}

}  // namespace

std::string PairName(const PerSeat<std::string>& players) {
  const auto& [row, column] = players;
  if (row != column) return absl::StrCat(row, " against ", column);
  return row.empty() ? "unnamed" : row;
}

void Comparison::Add(const Path& folder, const StoredResult& result,
                     const std::vector<TraceRow>& trace) {
  (result.counts_steps ? counts_steps_ : counts_rounds_) = true;
  auto panel = std::ranges::find(panels_, result.game_digest, &Panel::digest);
  if (panel == panels_.end()) {
    panel = panels_.insert(panel, {result.game,
                                   result.game_digest,
                                   result.spread,
                                   "",
                                   {},
                                   {result.players.row.cost, result.players.column.cost},
                                   result.is_function});
  }
  if (panel->caveat.empty()) panel->caveat = result.caveat;
  const Series own = {{result.players.row.name, result.players.column.name},
                      {Identity(result, Seat::kRow), Identity(result, Seat::kColumn)},
                      result.conditions,
                      {},
                      {}};
  auto series = std::ranges::find_if(panel->series, [&](const Series& other) {
    return other.names == own.names && other.identities == own.identities &&
           other.conditions == own.conditions;
  });
  if (series == panel->series.end()) series = panel->series.insert(series, own);
  series->outcome.Add(result);
  Curve& curve = series->curves.emplace_back(Curve{{},
                                                   result.slope_of.field == kMeanGap.field,
                                                   {},
                                                   result.ending == "gap",
                                                   result.has_failed(),
                                                   BulkSpans(trace)});
  for (size_t i = 0; i < trace.size(); ++i) {
    if (i + 1 == trace.size() || GridPoint(trace[i + 1].round) > GridPoint(trace[i].round))
      curve.rounds.push_back(trace[i].round);
  }
  for (size_t i = 0; i < kCompared.size(); ++i) {
    if (trace.empty() || !std::isnan(trace[0].*kCompared[i].field))
      curve.scores[i] = ToGaps(trace, kCompared[i].field, panel->scale);
  }
  List(folder, result);
}

void Comparison::List(const Path& folder, const StoredResult& result) {
  listed_.push_back({folder.filename().string(), result.status, result.rounds,
                     result.scores.*result.slope_of.field, result.reason});
}

std::string Comparison::Render(const std::string& title, const std::string& command) const {
  Json data = {{"title", title},
               {"command", command},
               {"unit", counts_steps_ && !counts_rounds_ ? "step" : "round"},
               {"levels", kLevels},
               {"games", Json::array()},
               {"matches", listed_}};
  for (const Panel& panel : panels_) {
    const bool namesakes = std::ranges::count(panels_, panel.name, &Panel::name) > 1;
    Json game = {{"name", namesakes ? absl::StrCat(panel.name, " (", panel.digest.substr(0, 6), ")")
                                    : panel.name},
                 {"scale", panel.scale},
                 {"costs", {panel.costs.row, panel.costs.column}},
                 {"is_function", panel.is_function},
                 {"caveat", panel.caveat}};
    for (const Series& series : panel.series) {
      const auto has_its_name = [&](const Series& other) {
        return other.names == series.names && other.conditions == series.conditions;
      };
      const PerSeat<std::string>& players =
          std::ranges::count_if(panel.series, has_its_name) > 1 ? series.identities : series.names;
      Json json = SeriesJson(PairName(players) + series.conditions, series.curves, panel.scale);
      json["players"] = {players.row + series.conditions, players.column + series.conditions};
      json["finished"] = series.outcome.finished;
      json["payoff"] = series.outcome.MeanPayoff();
      json["forfeits"] = {series.outcome.forfeits.row, series.outcome.forfeits.column};
      game["series"].push_back(std::move(json));
    }
    data["games"].push_back(std::move(game));
  }
  return RenderPage(data);
}

}  // namespace saddle
