#include "saddle/server/results/result.h"

#include "saddle/common/sets/kind.h"
#include "saddle/server/results/caveats.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/text/json.h"

namespace saddle {
namespace {

Json ToJson(const Vector& vector) { return std::vector<double>(vector.begin(), vector.end()); }

Json SeatJson(const Scoreboard& board, Seat seat, const std::string& player) {
  const Side& side = board.game().sides[seat];
  const Vector& action = board.mean_action(seat);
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

std::vector<TraceRow> CountedTrace(const Scoreboard& board) {
  return board.rules().counts_steps ? InSteps(board.trace()) : board.trace();
}

std::string ResultJson(const Scoreboard& board, const ResultMetadata& metadata) {
  const Ending& ending = board.ending().value();
  const Rules& rules = board.rules();
  const std::optional<Fit> fit = FitRate(CountedTrace(board), board.MainGap());
  std::string caveat;
  for (const Caveat& each : Caveats(board, metadata.declarations)) {
    absl::StrAppend(&caveat, caveat.empty() ? "" : ". Also, ", each.text);
  }
  Json json = {
      {"format", kResultFormat},
      {"status", ending.StatusName()},
      {"ending", ending.CauseName()},
      {"reason", ending.reason},
      {"caveat", caveat.empty() ? Json() : Json(caveat)},
      {"defaults", DescribeDefaults(board, metadata.declarations)},
      {"diverged", ending.is_divergence},
      {"forfeited_by", ending.forfeited ? Json(SeatName(*ending.forfeited)) : Json()},
      {"game", board.game().name},
      {"game_digest", board.game().digest},
      {"payoff", board.game().is_function() ? "function" : "matrix"},
      {"seed", rules.seed},
      {"rounds", board.round()},
      {"steps", rules.counts_steps ? Json(StepsIn(board.round())) : Json()},
      {"rounds_paid_singly", board.trace().empty() ? 0 : board.trace().back().rounds_paid_singly},
      {"evaluations", OrNull(board.evaluations())},
  };
  for (const auto& [name, field, formula] : kScores) {
    json[name] = board.trace().empty() ? Json() : Json(board.trace().back().*field + 0.0);
  }
  json.update({
      {"slope", fit ? Json(fit->slope) : Json()},
      {"slope_of", board.MainGap().name},
      {"papers_rate_applies", PapersRateApplies(board, metadata.declarations)},
      {"payoff_shift", board.game().shift},
      {"payoff_scale", board.game().raw ? 1 : board.game().scale},
      {"payoff_spread", board.game().spread},
      {"options",
       {{"rounds", rules.rounds},
        {"checkpoints", OrNull(rules.checkpoints)},
        {"until_gap", OrNull(board.target())},
        {"watch", board.Watched().name},
        {"time_limit", OrNull(rules.time_limit_seconds)},
        {"tally_from", rules.tally_from == kNever ? Json() : Json(rules.tally_from)},
        {"noise", rules.noise},
        {"feedback", kFeedbackNames[static_cast<size_t>(rules.feedback)]},
        {"rewards", board.game().raw ? "raw" : "scaled"},
        {"trust_players", rules.trusts_players},
        {"timeout", rules.timeout_seconds}}},
      {"replicas", rules.replicas},
      {"command", metadata.command},
      {"seconds", metadata.seconds},
      {"version", SADDLE_VERSION},
      {"lines", metadata.lines},
      {"row", SeatJson(board, Seat::kRow, metadata.players.row)},
      {"column", SeatJson(board, Seat::kColumn, metadata.players.column)},
  });
  return ToText(json, 2) + "\n";
}

}  // namespace saddle
