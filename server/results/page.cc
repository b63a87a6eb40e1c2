#include "saddle/server/results/page.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/protocol.h"
#include "saddle/common/base/status.h"
#include "saddle/server/results/comparison.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

constexpr size_t kMaxBars = 30;
constexpr size_t kMaxDecisions = 16;
constexpr size_t kMaxLines = 7;

Json TraceJson(const StoredResult& result, const std::vector<TraceRow>& trace) {
  Json json = {{"round", Json::array()}};
  for (const TraceRow& row : trace) json["round"].push_back(row.round);
  for (const auto& [name, field, formula] : kScores) {
    // Mean payoffs have a figure only in a general-sum game.
    if (field == &TraceRow::mean_payoff && std::isnan(result.scores.column_mean_payoff)) continue;
    if (std::isnan(result.scores.*field)) continue;
    // The two ends of the value's bracket may differ only in late digits.
    const bool exact = field == &TraceRow::value_lower || field == &TraceRow::value_upper;
    for (const TraceRow& row : trace) {
      if (!std::isnan(row.*field)) json[name].push_back(exact ? row.*field : Rounded(row.*field));
    }
  }
  return json;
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
    std::vector<double> values(path[i].size());
    std::ranges::transform(path[i], values.begin(), [](double x) { return Rounded(x, 6); });
    moves.push_back({{"name", player.labels[i]}, {"values", values}});
  }
  return moves;
}

Json SeatJson(const StoredResult::Player& player, const std::vector<std::vector<double>>& path) {
  Json json = {{"player", player.name},
               {"set", player.set},
               {"cost", player.cost},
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

namespace fs = std::filesystem;

absl::StatusOr<std::vector<Path>> FindMatches(const std::vector<std::string>& folders) {
  std::vector<Path> matches;
  std::set<Path> seen;
  for (const std::string& name : folders) {
    std::error_code error;
    const Path folder = fs::canonical(name, error);
    std::set<Path> found;
    if (Exists(Path(name) / "result.json")) {
      found.insert(folder);
    } else if (!OutdatedMarks(folder).empty()) {
      return Invalid(name,
                     ": some matches have been played again since summary.csv was written. Run "
                     "the sweep again, or `saddle sweep PLAN --out FOLDER --gather`");
    } else {
      for (const fs::directory_entry& entry : fs::directory_iterator(name, error)) {
        if (Exists(entry.path() / "trace.csv")) found.insert(folder / entry.path().filename());
      }
      const std::string left_out = ReadFile(folder / kLeftOutFile).value_or("");
      for (const absl::string_view match : absl::StrSplit(left_out, '\n'))
        found.erase(folder / std::string(match));
      if (found.empty() && !left_out.empty())
        return Invalid(name, ": all its results are out of date, or of an earlier plan");
    }
    if (error) return Invalid(name, ": cannot read the folder: ", error.message());
    if (found.empty()) {
      return Invalid(name, ": there is no result.json here, nor in a folder just below");
    }
    std::ranges::copy_if(found, std::back_inserter(matches),
                         [&](const Path& match) { return seen.insert(match).second; });
  }
  return matches;
}

absl::StatusOr<std::string> Report(const std::vector<Path>& matches, const std::string& command) {
  if (matches.size() == 1) {
    ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Read(matches[0]));
    return MatchReport(result, matches[0]);
  }
  Comparison comparison;
  for (const Path& match : matches) {
    if (!Exists(match / "result.json")) {
      comparison.List(match,
                      StoredResult::Missing("pending", "it is still running, or was killed"));
      continue;
    }
    ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Read(match));
    ASSIGN_OR_RETURN(const std::vector<TraceRow> trace, result.CountedTrace(match));
    comparison.Add(match, result, trace);
  }
  return comparison.Render("Comparison", command);
}

}  // namespace

// A whole number over an exact power of ten is the double nearest to that decimal. Beyond those
// powers it may be the next one, which only takes more digits to write.
double Rounded(double value, int digits) {
  static const auto kPowers = [] {
    std::array<double, 300> powers{};
    for (size_t i = 0; i < powers.size(); ++i) powers[i] = std::pow(10, i);
    return powers;
  }();
  if (!std::isnormal(value)) return value;
  const int places = digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value))));
  const double power = kPowers[std::min<size_t>(std::abs(places), kPowers.size() - 1)];
  return places < 0 ? std::rint(value / power) * power : std::rint(value * power) / power;
}

std::string RenderPage(const Json& data) {
  // With no "<" in it, no name can close the script element that holds the data.
  const std::string text = absl::StrReplaceAll(ToText(data), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(PageTemplate(), {{"%DATA%", text}});
}

absl::StatusOr<std::string> MatchReport(const StoredResult& result, const Path& folder) {
  ASSIGN_OR_RETURN(const std::vector<TraceRow> trace, result.CountedTrace(folder));
  ASSIGN_OR_RETURN(StoredPath path, StoredPath::Read(folder));
  for (uint64_t& round : path.rounds) {
    if (result.counts_steps)
      round = std::max<uint64_t>(StepsIn(round), 1);  // The axis is logarithmic.
  }
  Json data = {
      {"result", result.json},
      {"unit", result.counts_steps ? "step" : "round"},
      {"trace", TraceJson(result, trace)},
      {"bulk_spans", BulkSpans(trace)},
      {"path_rounds", path.rounds},
  };
  if (const std::optional<Fit> fit = FitRate(trace, result.slope_of)) {
    data["fit"] = {
        {"slope", fit->slope}, {"final_gap", fit->final_gap}, {"first_round", fit->first_round}};
  }
  for (const Seat seat : kSeats) {
    data[SeatName(seat)] = SeatJson(result.players[seat], path.coordinates[seat]);
  }
  return RenderPage(data);
}

absl::StatusOr<int> RunReport(const std::vector<std::string>& folders, const std::string& out) {
  // This also keeps a slip of the hand from replacing a result.
  if (const std::string extension = absl::AsciiStrToLower(Path(out).extension().string());
      extension != ".html" && extension != ".htm") {
    return Invalid("--out: ", out, " should end in .html");
  }
  ASSIGN_OR_RETURN(const std::vector<Path> matches, FindMatches(folders));
  ASSIGN_OR_RETURN(const std::string page,
                   Report(matches, absl::StrCat("saddle report ", ShellLine(folders), " --out ",
                                                ShellLine({out}))));
  if (Path(out).has_parent_path()) RETURN_IF_ERROR(MakeFolders(Path(out).parent_path()));
  RETURN_IF_ERROR(ReplaceFile(out, page));
  std::cout << out << "\n";
  return kExitFinished;
}

}  // namespace saddle
