#include "saddle/server/sweep/summary_table.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// Columns that were added after the first release come later. Parameters follow "steps".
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

SummaryTable::SummaryTable(const SweepPlan& plan) {
  std::map<std::string, bool> disputed;
  for (const SweepPlan::Pairing& pairing : plan.pairings) {
    const auto& [row, column] = pairing.parameters;
    for (const auto& [name, value] : column) disputed.emplace(name, false);
    for (const auto& [name, value] : row) {
      disputed[name] |= column.contains(name) && column.at(name) != value;
    }
  }
  std::vector<std::string> names = UsualColumns();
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

void SummaryTable::Add(const SweepPlan::Job& job, const StoredResult& result, bool played) {
  std::vector<std::string> cells = {job.folder,
                                    CsvText(job.game->name),
                                    CsvText(job.pairing->players.row.Name()),
                                    CsvText(job.pairing->players.column.Name()),
                                    absl::StrCat(job.repeat),
                                    absl::StrCat(job.seed),
                                    CsvText(result.status),
                                    CsvText(result.ending),
                                    absl::StrCat(result.rounds),
                                    absl::StrCat(result.rounds_paid_singly)};
  const auto add = [&](double value) { cells.push_back(played ? CsvNumber(value) : ""); };
  for (size_t i = 0; i < kOriginalScores; ++i) add(result.scores.*kScores[i].field);
  for (const double value :
       {result.slope.value_or(NAN), result.scale, result.noise, result.seconds}) {
    add(value);
  }
  cells.insert(cells.end(),
               {CsvText(result.game), CsvText(result.reason), played ? result.slope_of.name : "",
                played ? CsvText(result.feedback) : ""});
  for (size_t i = kOriginalScores; i < kScores.size(); ++i) add(result.scores.*kScores[i].field);
  add(result.shift);
  cells.push_back(CsvText(result.caveat));
  cells.push_back(CsvText(result.forfeited_by));
  cells.emplace_back(result.diverged ? "True" : "False");
  cells.push_back(played ? absl::StrCat(result.replicas) : "");
  cells.push_back(result.evaluations ? absl::StrFormat("%.0f", *result.evaluations) : "");
  cells.push_back(result.counts_steps ? absl::StrCat(StepsIn(result.rounds)) : "");
  for (const Column& column : columns_) cells.push_back(column.Cell(job.pairing->parameters));
  absl::StrAppend(&text_, absl::StrJoin(cells, ","), "\n");
}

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
