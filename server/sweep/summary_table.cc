#include "saddle/server/sweep/summary_table.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/results/comparison.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// Most are keys of result.json or of its options. Those that were added after the first release
// come later, and the learners' parameters follow "steps".
std::vector<std::string> UsualColumns() {
  std::vector<std::string> names = absl::StrSplit(
      "folder,game,row,column,repeat,seed,status,ending,rounds,rounds_paid_singly,gap,mean_gap,"
      "value_lower,value_upper,slope,payoff_scale,noise,seconds,game_name,reason,slope_of,feedback",
      ',');
  for (size_t i = kOriginalScores; i < kScores.size(); ++i) names.emplace_back(kScores[i].name);
  names.insert(names.end(), {"payoff_shift", "caveat", "forfeited_by", "diverged", "replicas",
                             "evaluations", "steps"});
  return names;
}

// From the first of the objects that has this key.
std::string CellOf(const std::string& key, std::initializer_list<const Json*> objects) {
  for (const Json* object : objects) {
    const auto value = object->find(key);
    if (value == object->end()) continue;
    if (value->is_string()) return CsvText(value->get<std::string>());
    if (value->is_boolean()) return value->get<bool>() ? "True" : "False";
    if (value->is_number_float()) return Exact(*value);
    return value->is_number() ? value->dump() : "";
  }
  return "";
}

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

SummaryTable::SummaryTable(const SweepPlan& plan) : usual_(UsualColumns()) {
  std::map<std::string, bool> disputed;
  for (const SweepPlan::Pairing& pairing : plan.pairings) {
    const auto& [row, column] = pairing.parameters;
    for (const auto& [name, value] : column) disputed.emplace(name, false);
    for (const auto& [name, value] : row) {
      disputed[name] |= column.contains(name) && column.at(name) != value;
    }
  }
  std::vector<std::string> names = usual_;
  std::set<std::string> taken(names.begin(), names.end());
  taken.insert({"learner", "round", "step", "seat"});  // Python's tables have these too.
  const auto add = [&](std::string name, Column column) {
    while (!taken.insert(name).second) name.insert(0, "learner_");
    names.push_back(CsvText(name));
    columns_.push_back(std::move(column));
  };
  for (const auto& [name, differs] : disputed) {
    add(name, {name, std::nullopt});
    for (const Seat seat : kSeats) {
      if (differs) add(absl::StrCat(SeatName(seat), "_", name), {name, seat});
    }
  }
  text_ = absl::StrJoin(names, ",") + "\n";
}

std::string SummaryTable::Column::Cell(const PerSeat<Parameters>& parameters) const {
  std::set<std::string> values;
  for (const Seat each : kSeats) {
    if (seat.value_or(each) == each && parameters[each].contains(parameter)) {
      values.insert(parameters[each].at(parameter));
    }
  }
  if (values.size() != 1) return "";
  double number = 0;
  const std::string& value = *values.begin();
  if (absl::SimpleAtod(value, &number) && std::isfinite(number) && std::abs(number) < 0x1p53) {
    return Exact(number);
  }
  return CsvText(value);
}

void SummaryTable::Add(const SweepPlan::Job& job, const StoredResult& result) {
  const Json own = {{"game", job.game->name},
                    {"row", job.pairing->players.row.Name()},
                    {"column", job.pairing->players.column.Name()},
                    {"repeat", job.repeat},
                    {"seed", job.seed},
                    {"status", result.status},
                    {"reason", result.reason},
                    {"game_name", result.game}};
  const Json options = result.json.value("options", Json());
  std::vector<std::string> cells = {job.folder};
  for (const std::string& key : absl::MakeSpan(usual_).subspan(1))
    cells.push_back(CellOf(key, {&own, &result.json, &options}));
  for (const Column& column : columns_) cells.push_back(column.Cell(job.pairing->parameters));
  absl::StrAppend(&text_, absl::StrJoin(cells, ","), "\n");
}

void Repeats::Add(const SweepPlan::Job& job, const StoredResult& result,
                  const std::vector<TraceRow>& trace) {
  if (result.status != "finished" || trace.empty()) return;
  std::vector<Series>& games = series_[job.pairing];
  if (games.empty() || games.back().game != job.game) {
    games.push_back({job.game, result.game});
    first_result_ = result;
    first_trace_ = trace;
  }
  const auto same_action = [&](Seat seat) {
    return result.players[seat].action == first_result_.players[seat].action;
  };
  Series& series = games.back();
  ++series.repeats;
  series.are_alike =
      series.are_alike && HaveSameScores(first_trace_, trace) &&
      (result.rounds != first_result_.rounds || std::ranges::all_of(kSeats, same_action));
}

std::vector<std::string> Repeats::Notes() {
  std::vector<std::string> notes;
  for (auto& [pairing, games] : series_) {
    std::erase_if(games, [](const Series& each) { return each.repeats < 2 || !each.are_alike; });
    if (games.empty()) continue;
    notes.push_back(absl::StrCat(
        "all ", games[0].repeats, " repeats of ",
        Printable(PairName({pairing->players.row.Name(), pairing->players.column.Name()}), 400),
        " on ",
        games.size() == 1 ? Printable(games[0].name)
                          : absl::StrCat("each of ", games.size(), " games"),
        " are the same match, with identical scores, so they are one sample"));
  }
  return notes;
}

}  // namespace saddle
