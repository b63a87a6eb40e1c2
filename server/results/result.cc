#include "saddle/server/results/result.h"

#include "saddle/common/sets/make_action_set.h"
#include "saddle/server/results/caveats.h"
#include "saddle/server/results/folder.h"
#include "saddle/server/text/json.h"

namespace saddle {
namespace {

Json ToJson(const Vector& vector) { return std::vector<double>(vector.begin(), vector.end()); }

Json SeatJson(const Scoreboard& match, Seat seat, const std::string& player) {
  const Side& side = match.game().sides[seat];
  const Vector& action = match.mean_action(seat);
  Json json = {{"player", player},
               {"set", KindName(side.description)},
               {"cost", side.cost ? Json(side.cost->text()) : Json()},
               {"labels", side.labels},
               {"action", action.size() > 0 ? ToJson(action) : Json()}};
  if (!side.description.has_tree() || action.size() == 0) return json;
  Json& list = json["behavior"] = Json::array();
  for (const auto& [where, reach, probabilities] : ToBehavior(side, action)) {
    list.push_back({{"information_set", where->number},
                    {"label", where->label},
                    {"reach", reach},
                    {"actions", where->actions},
                    {"probabilities", ToJson(probabilities)}});
  }
  return json;
}

}  // namespace

std::vector<Behavior> ToBehavior(const Side& side, const Vector& action) {
  const Decisions decisions = ListDecisions(side.description.tree());
  const Vector probabilities = ToBehavior(decisions, action);
  std::vector<Behavior> behavior;
  behavior.reserve(decisions.size());
  for (size_t i = 0; i < decisions.size(); ++i) {
    behavior.push_back({&side.information_sets[i], decisions[i].Of(action).cwiseMax(0).sum(),
                        decisions[i].Of(probabilities)});
  }
  return behavior;
}

std::vector<TraceRow> CountedTrace(const Scoreboard& match) {
  return match.rules().counts_steps ? InSteps(match.trace()) : match.trace();
}

std::string ResultJson(const Scoreboard& match, const ResultMetadata& metadata) {
  const Ending& ending = match.ending().value();
  const Rules& rules = match.rules();
  const std::optional<Fit> fit = FitRate(CountedTrace(match), match.SlopeOf());
  std::string caveat;
  for (const Caveat& each : Caveats(match, metadata.assume_unit_rewards)) {
    absl::StrAppend(&caveat, caveat.empty() ? "" : ". Also, ", each.text);
  }
  Json json = {
      {"format", kResultFormat},
      {"status", ending.StatusName()},
      {"ending", ending.CauseName()},
      {"reason", ending.reason},
      {"caveat", caveat.empty() ? Json() : Json(caveat)},
      {"forfeited_by", ending.forfeited ? Json(SeatName(*ending.forfeited)) : Json()},
      {"game", match.game().name},
      {"game_digest", match.game().digest},
      {"payoff", match.game().is_function() ? "function" : "matrix"},
      {"seed", rules.seed},
      {"rounds", match.round()},
      {"steps", rules.counts_steps ? Json(StepsIn(match.round())) : Json()},
      {"rounds_paid_singly", match.trace().empty() ? 0 : match.trace().back().rounds_paid_singly},
  };
  for (const auto& [name, field, formula] : kScores) {
    json[name] = match.trace().empty() ? Json() : Json(match.trace().back().*field + 0.0);
  }
  json.update({
      {"slope", fit ? Json(fit->slope) : Json()},
      {"slope_of", match.SlopeOf().name},
      {"payoff_shift", match.game().shift},
      {"payoff_scale", match.game().raw ? 1 : match.game().scale},
      {"payoff_spread", match.game().spread},
      {"options",
       {{"rounds", rules.rounds},
        {"checkpoints", OrNull(rules.checkpoints)},
        {"until_gap", OrNull(rules.until_gap)},
        {"watch", rules.watched.name},
        {"time_limit", OrNull(rules.time_limit_seconds)},
        {"tally_from", rules.tally_from == kNever ? Json() : Json(rules.tally_from)},
        {"noise", rules.noise},
        {"feedback", kFeedbackNames[static_cast<size_t>(rules.feedback)]},
        {"rewards", match.game().raw ? "raw" : "scaled"},
        {"timeout", rules.timeout_seconds}}},
      {"replicas", rules.replicas},
      {"command", metadata.command},
      {"seconds", metadata.seconds},
      {"version", SADDLE_VERSION},
      {"lines", metadata.lines},
      {"row", SeatJson(match, Seat::kRow, metadata.players.row)},
      {"column", SeatJson(match, Seat::kColumn, metadata.players.column)},
  });
  return ToText(json, 2) + "\n";
}

}  // namespace saddle
