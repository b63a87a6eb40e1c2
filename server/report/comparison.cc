#include "saddle/server/report/comparison.h"

#include <algorithm>
#include <cmath>

#include "saddle/common/status_macros.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/report/page.h"

namespace saddle {
namespace {

using Curve = Comparison::Curve;

// About ten rounds a decade, at each of which a trace has a row.
const std::vector<uint64_t>& Grid() {
  static const std::vector<uint64_t> kGrid = [] {
    std::vector<uint64_t> grid = {1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 25, 31, 39, 50, 63, 79, 100};
    while (grid.back() < kMaxRounds) {
      uint64_t round = grid.back();
      for (int row = 0; row < 10; ++row) round = NextTraceRound(round);
      grid.push_back(round);
    }
    return grid;
  }();
  return kGrid;
}

// Each point is the worst since the one before, as a share of the scale. The last may come early.
Curve ToCurve(const std::vector<TraceRow>& trace, const StoredResult& result) {
  Curve curve;
  curve.reached_target = result.ending == "gap";
  curve.aggregate_from = AggregateFrom(trace);
  curve.reach.fill(HUGE_VAL);
  for (const TraceRow& row : trace) {
    const size_t point = std::ranges::lower_bound(Grid(), row.round) - Grid().begin();
    curve.gap.resize(point + 1);
    curve.mean_gap.resize(point + 1);
    curve.gap[point] = std::max(curve.gap[point], static_cast<float>(row.gap / result.scale));
    curve.mean_gap[point] =
        std::max(curve.mean_gap[point], static_cast<float>(row.mean_gap / result.scale));
    for (size_t i = 0; i < curve.reach.size(); ++i) {
      const bool below = row.gap <= Comparison::kLevels[i] * result.scale;
      curve.reach[i] = below ? std::min(curve.reach[i], static_cast<double>(row.round)) : HUGE_VAL;
    }
    curve.last_round = row.round;
    curve.last_gap = static_cast<float>(row.gap / result.scale);
    curve.last_mean_gap = static_cast<float>(row.mean_gap / result.scale);
  }
  return curve;
}

// Interpolated, as NumPy's is.
double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const double low = values[static_cast<size_t>(place)];
  const double high = values[static_cast<size_t>(std::ceil(place))];
  return low == high ? low : low + (place - std::floor(place)) * (high - low);
}

Json SpreadJson(const std::vector<Curve>& curves, std::vector<float> Curve::* field,
                float Curve::* last, size_t points, double scale) {
  Json json = Json::object();
  for (size_t point = 0; point < points; ++point) {
    std::vector<double> values;
    for (const Curve& curve : curves) {
      if (point < curve.gap.size()) {
        values.push_back((curve.*field)[point]);
      } else if (curve.reached_target) {
        values.push_back(curve.*last);
      }
    }
    json["median"].push_back(Rounded(scale * Quantile(values, 0.5)));
    if (curves.size() == 1) continue;
    json["low"].push_back(Rounded(scale * Quantile(values, 0.25)));
    json["high"].push_back(Rounded(scale * Quantile(values, 0.75)));
  }
  return json;
}

Json SeriesJson(const std::string& name, const std::vector<Curve>& curves, double scale) {
  const Curve& longest = *std::ranges::max_element(curves, {}, &Curve::last_round);
  std::vector<uint64_t> rounds(Grid().begin(), Grid().begin() + std::ssize(longest.gap));
  if (!rounds.empty()) rounds.back() = longest.last_round;
  uint64_t aggregate_from = kNever;
  for (const Curve& curve : curves)
    aggregate_from = std::min(aggregate_from, curve.aggregate_from.value_or(kNever));
  Json json = {{"name", name},
               {"matches", curves.size()},
               {"round", rounds},
               {"aggregate_from", aggregate_from == kNever ? Json() : Json(aggregate_from)},
               {"gap", SpreadJson(curves, &Curve::gap, &Curve::last_gap, rounds.size(), scale)},
               {"mean_gap",
                SpreadJson(curves, &Curve::mean_gap, &Curve::last_mean_gap, rounds.size(), scale)}};
  for (size_t level = 0; level < Comparison::kLevels.size(); ++level) {
    std::vector<double> needed(curves.size());
    std::ranges::transform(curves, needed.begin(),
                           [=](const Curve& curve) { return curve.reach[level]; });
    // An infinite median is written as null.
    json["reach"].push_back(
        {{"median", Quantile(needed, 0.5)},
         {"reached", std::ssize(needed) - std::ranges::count(needed, HUGE_VAL)}});
  }
  return json;
}

std::string SeriesName(const StoredResult& result) {
  const auto& [row, column] = result.players;
  std::string name =
      row.name == column.name ? row.name : absl::StrCat(row.name, " against ", column.name);
  if (name.empty()) name = "unnamed";
  return result.noise > 0 ? absl::StrCat(name, ", noise ", result.noise) : name;
}

}  // namespace

absl::Status Comparison::Add(const Path& folder, const StoredResult& result) {
  ASSIGN_OR_RETURN(const std::vector<TraceRow> trace, ReadTrace(folder));
  auto panel = std::ranges::find(panels_, result.game_digest, &Panel::digest);
  if (panel == panels_.end())
    panel = panels_.insert(panel, {result.game, result.game_digest, result.scale, {}});
  const std::string name = SeriesName(result);
  auto series = std::ranges::find(panel->series, name, &Series::name);
  if (series == panel->series.end()) series = panel->series.insert(series, {name, {}});
  series->curves.push_back(ToCurve(trace, result));
  listings_.push_back(
      {folder.filename().string(), result.status, result.rounds, result.gap, result.reason});
  return absl::OkStatus();
}

void Comparison::AddMissing(const Path& folder, const std::string& status,
                            const std::string& reason) {
  listings_.push_back({folder.filename().string(), status, 0, std::nullopt, reason});
}

std::string Comparison::Render(const std::string& title, const std::string& command) const {
  Json data = {{"title", title},
               {"command", command},
               {"levels", kLevels},
               {"games", Json::array()},
               {"matches", Json::array()}};
  for (const Panel& panel : panels_) {
    const bool namesakes = std::ranges::count(panels_, panel.name, &Panel::name) > 1;
    Json game = {{"name", namesakes ? absl::StrCat(panel.name, " (", panel.digest.substr(0, 6), ")")
                                    : panel.name},
                 {"scale", panel.scale}};
    for (const auto& [name, curves] : panel.series)
      game["series"].push_back(SeriesJson(name, curves, panel.scale));
    data["games"].push_back(std::move(game));
  }
  for (const auto& [folder, status, rounds, gap, reason] : listings_)
    data["matches"].push_back({folder, status, rounds, OrNull(gap), reason});
  return RenderPage(data);
}

}  // namespace saddle
