#include "saddle/server/report/match_report.h"

#include <algorithm>

#include "saddle/common/base/status_macros.h"
#include "saddle/server/report/page.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

constexpr size_t kMaxBars = 30;
constexpr size_t kMaxDecisions = 16;
constexpr size_t kMaxLines = 7;

Json TraceJson(const std::vector<TraceRow>& trace) {
  const auto column = [&](auto value) {
    Json values = Json::array();
    for (const TraceRow& row : trace) values.push_back(std::invoke(value, row));
    return values;
  };
  return {{"round", column(&TraceRow::round)},
          {"gap", column([](const TraceRow& row) { return Rounded(row.gap); })},
          {"mean_gap", column([](const TraceRow& row) { return Rounded(row.mean_gap); })},
          {"value_lower", column(&TraceRow::value_lower)},
          {"value_upper", column(&TraceRow::value_upper)}};
}

// The coordinates that moved most.
Json MovesJson(const StoredResult::Player& player, const std::vector<std::vector<double>>& path) {
  Json moves = Json::array();
  if (path.size() != player.labels.size() || path.empty() || path[0].empty()) return moves;
  std::vector<double> ranges(path.size());
  std::ranges::transform(path, ranges.begin(), [](const auto& values) {
    return std::ranges::max(values) - std::ranges::min(values);
  });
  for (const size_t i : Largest(ranges, kMaxLines)) {
    moves.push_back({{"name", player.labels[i]}, {"values", path[i]}});
  }
  return moves;
}

Json SeatJson(const StoredResult::Player& player, const std::vector<std::vector<double>>& path) {
  Json json = {{"player", player.name},
               {"set", player.set},
               {"dimension", player.labels.size()},
               {"moves", MovesJson(player, path)},
               {"count", player.behavior.empty() ? player.labels.size() : player.behavior.size()}};
  for (const size_t i : Largest(player.action, kMaxBars)) {
    json["coordinates"].push_back({{"name", player.labels[i]}, {"value", player.action[i]}});
  }
  for (const StoredResult::Decision& decision :
       absl::MakeSpan(player.behavior).subspan(0, kMaxDecisions)) {
    Json set = {{"label", decision.label}, {"reach", decision.reach}};
    for (const size_t i :
         Largest(absl::MakeSpan(decision.probabilities).subspan(0, decision.actions.size()),
                 kMaxBars)) {
      set["actions"].push_back(decision.actions[i]);
      set["probabilities"].push_back(decision.probabilities[i]);
    }
    json["behavior"].push_back(set);
  }
  return json;
}

}  // namespace

absl::StatusOr<std::string> MatchReport(const StoredResult& result, const Path& folder) {
  ASSIGN_OR_RETURN(const std::vector<TraceRow> trace, ReadTrace(folder));
  ASSIGN_OR_RETURN(const StoredPath path, StoredPath::Read(folder));
  Json data = {
      {"result",
       {{"game", result.game},
        {"status", result.status},
        {"reason", result.reason},
        {"caveat", result.caveat},
        {"command", result.command},
        {"rounds", result.rounds},
        {"rounds_paid_singly", result.rounds_paid_singly},
        {"gap", OrNull(result.gap)},
        {"mean_gap", OrNull(result.mean_gap)},
        {"value_lower", OrNull(result.value_lower)},
        {"value_upper", OrNull(result.value_upper)},
        {"slope", OrNull(result.slope)}}},
      {"trace", TraceJson(trace)},
      {"aggregate_from", OrNull(AggregateFrom(trace))},
      {"path_rounds", path.rounds},
  };
  if (const std::optional<Fit> fit = FitRate(trace)) {
    data["fit"] = {
        {"slope", fit->slope}, {"final_gap", fit->final_gap}, {"first_round", fit->first_round}};
  }
  for (const Seat seat : kSeats) {
    data[SeatName(seat)] = SeatJson(result.players[seat], path.coordinates[seat]);
  }
  return RenderPage(data);
}

}  // namespace saddle
