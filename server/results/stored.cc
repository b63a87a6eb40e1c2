#include "saddle/server/results/stored.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/text/json.h"
#include "saddle/server/text/text.h"

namespace saddle {
namespace {

// One of Saddle's own tables: a header, and then a round and some numbers on each line.
struct Columns {
  std::vector<std::string> names;
  std::vector<uint64_t> rounds;
  std::vector<std::vector<double>> values;
};

// A match that lacks a score leaves its cells empty.
bool IsScore(const std::string& name) {
  return std::ranges::find(kScores, name, &Score::name) != kScores.end();
}

absl::StatusOr<Columns> ReadColumns(const Path& path) {
  ASSIGN_OR_RETURN(const Text text, ReadText(path));
  Columns columns;
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text.content, '\n')) {
    ++number;
    if (absl::StripAsciiWhitespace(line).empty()) continue;
    const std::vector<absl::string_view> cells = absl::StrSplit(line, ',');
    if (columns.names.empty()) {
      if (cells[0] != "round") return text.Error(number, "the header should start with \"round,\"");
      columns.names = absl::StrSplit(line, ',');
      columns.values.resize(cells.size());
      continue;
    }
    if (cells.size() != columns.names.size()) {
      return text.Error(number, "this row has ", cells.size(), " cells, but the header has ",
                        columns.names.size());
    }
    const uint64_t before = columns.rounds.empty() ? 0 : columns.rounds.back();
    if (!absl::SimpleAtoi(cells[0], &columns.rounds.emplace_back()) ||
        columns.rounds.back() <= before || columns.rounds.back() > kMaxRounds) {
      return text.Error(number, Quoted(cells[0]), " is not a round after the one above it");
    }
    for (size_t i = 0; i < cells.size(); ++i) {
      double& value = columns.values[i].emplace_back();
      if (absl::StripAsciiWhitespace(cells[i]).empty() && IsScore(columns.names[i])) {
        value = NAN;
      } else if (!absl::SimpleAtod(cells[i], &value) || !std::isfinite(value)) {
        return text.Error(number, Quoted(cells[i]), " is not a finite number");
      }
    }
  }
  return columns;
}

// The folder's trace.csv, by the names of its columns. A score that it lacks is NaN.
absl::StatusOr<std::vector<TraceRow>> ReadTrace(const Path& folder) {
  const Path path = folder / "trace.csv";
  ASSIGN_OR_RETURN(const Columns columns, ReadColumns(path));
  const auto find = [&](const char* name) -> absl::StatusOr<const std::vector<double>*> {
    const auto place = std::ranges::find(columns.names, name);
    if (place == columns.names.end())
      return Invalid(path.string(), ":1: the header has no column ", name);
    return &columns.values[place - columns.names.begin()];
  };
  ASSIGN_OR_RETURN(const std::vector<double>* paid_singly, find("rounds_paid_singly"));
  std::vector<TraceRow> trace(columns.rounds.size(), UnknownScores());
  for (size_t i = 0; i < trace.size(); ++i) {
    trace[i].round = columns.rounds[i];
    const double paid = std::max((*paid_singly)[i], 0.0);
    trace[i].rounds_paid_singly =
        paid >= static_cast<double>(trace[i].round) ? trace[i].round : static_cast<uint64_t>(paid);
  }
  for (size_t score = 0; score < kScores.size(); ++score) {
    const auto values = find(kScores[score].name);
    if (!values.ok() && score < kOriginalScores) return values.status();
    for (size_t i = 0; values.ok() && i < trace.size(); ++i)
      trace[i].*kScores[score].field = (**values)[i];
  }
  return trace;
}

// `otherwise` stands for a key that is missing or null.
template <typename T>
T ValueOr(const Json& json, const char* key, const T& otherwise) {
  const auto found = json.find(key);
  return found == json.end() || found->is_null() ? otherwise : found->get<T>();
}

StoredResult::Player ToPlayer(const Json& json) {
  StoredResult::Player player = {.name = json.at("player"),
                                 .set = json.at("set"),
                                 .labels = json.at("labels"),
                                 .action = ValueOr<std::vector<double>>(json, "action", {}),
                                 .cost = ValueOr<std::string>(json, "cost", "")};
  if (!json.contains("behavior")) return player;
  for (const Json& set : json.at("behavior")) {
    player.behavior.push_back(
        {set.at("label"), set.at("reach"), set.at("actions"), set.at("probabilities")});
  }
  return player;
}

std::string Conditions(const Json& json) {
  const Json& options = json.at("options");
  const std::string feedback = options.at("feedback");
  const double noise = options.at("noise");
  return absl::StrCat(feedback == "exact" ? "" : ", " + feedback,
                      options.value("rewards", "") == "raw" ? ", raw" : "",
                      json.at("steps").is_null() ? "" : ", in steps",
                      noise > 0 ? absl::StrCat(", noise ", noise) : "");
}

void AddDefaults(Json& json) {
  json.at("options").emplace("feedback", "exact");
  const auto is_papers = [&](const char* seat) {
    return json.at(seat).at("player") == "oftrl" && json.at(seat).value("cost", Json()).is_null();
  };
  const bool was_papers =
      is_papers("row") && is_papers("column") && json.value("payoff", "") != "function" &&
      json["options"].at("noise") == 0 && json["options"]["feedback"] == "exact";
  const Json defaults = {{"diverged", false},
                         {"version", ""},
                         {"replicas", 1},
                         {"payoff", "matrix"},
                         {"steps", nullptr},
                         {"slope_of", kGap.name},
                         {"papers_rate_applies", was_papers},
                         {"payoff_spread", json.at("payoff_scale")},
                         {"lines", Json::object()}};
  for (const auto& each : defaults.items()) json.emplace(each.key(), Json(each.value()));
}

// Throws unless the keys that are only passed on have the right types too.
void CheckTypes(const Json& json) {
  for (const char* key :
       {"rounds_paid_singly", "seconds", "replicas", "payoff_shift", "payoff_scale"})
    std::ignore = json.at(key).get<double>();
  for (const char* key : {"slope", "evaluations", "steps"}) ValueOr<double>(json, key, 0);
  std::ignore = json.at("papers_rate_applies").get<bool>();
}

StoredResult ToResult(Json json) {
  AddDefaults(json);
  CheckTypes(json);
  StoredResult result = {
      .status = json.at("status"),
      .ending = json.at("ending"),
      .reason = json.at("reason"),
      .forfeited_by = ValueOr<std::string>(json, "forfeited_by", ""),
      .diverged = json.at("diverged"),
      .version = json.at("version"),
      .caveat = ValueOr<std::string>(json, "caveat", ""),
      .game = json.at("game"),
      .game_digest = json.at("game_digest"),
      .is_function = json.at("payoff").get<std::string>() == "function",
      .command = json.at("command"),
      .rounds = json.at("rounds"),
      .counts_steps = !json.at("steps").is_null(),
      .is_rescaled = json.at("payoff_shift") != 0 || json.at("payoff_scale") != 1,
      .spread = json.at("payoff_spread"),
      .conditions = Conditions(json),
      .players = {ToPlayer(json.at("row")), ToPlayer(json.at("column"))},
      .lines = json.at("lines")};
  for (const Score& score : kScores) {
    result.scores.*score.field = ValueOr<double>(json, score.name, NAN);
    if (json.at("slope_of") == score.name) result.slope_of = score;
  }
  json["slope_of"] = result.slope_of.name;
  for (const Seat seat : kSeats) json.erase(SeatName(seat));
  result.json = std::move(json);
  return result;
}

}  // namespace

std::vector<Path> OutdatedMarks(const Path& sweep) {
  std::vector<Path> marks;
  std::error_code ignored;
  for (const Path& file : std::filesystem::directory_iterator(sweep, ignored)) {
    if (file.filename().string().starts_with(kOutdatedMark)) marks.push_back(file);
  }
  return marks;
}

TraceRow UnknownScores() {
  TraceRow row;
  for (const Score& score : kScores) row.*score.field = NAN;
  return row;
}

absl::StatusOr<StoredResult> StoredResult::Parse(const std::string& name, absl::string_view json) {
  try {
    Json parsed = Json::parse(json.begin(), json.end());
    if (const int format = parsed.at("format"); format != kResultFormat) {
      return Invalid(name, ": this is format ", format,
                     ", and this version of Saddle reads format ", kResultFormat);
    }
    StoredResult result = ToResult(std::move(parsed));
    for (const Seat seat : kSeats) {
      const Player& player = result.players[seat];
      if (!player.action.empty() && player.action.size() != player.labels.size()) {
        return Invalid(name, ": ", SeatName(seat), ".action and ", SeatName(seat),
                       ".labels differ in length");
      }
    }
    return result;
  } catch (const Json::exception& error) {
    const absl::string_view message = error.what();
    return Invalid(name,
                   ": not a Saddle result: ", Printable(message.substr(message.find(' ') + 1)));
  }
}

absl::StatusOr<StoredResult> StoredResult::Read(const Path& folder) {
  ASSIGN_OR_RETURN(const Text text, ReadText(folder / "result.json"));
  return Parse(text.name, text.content);
}

StoredResult StoredResult::Missing(const std::string& status, const std::string& reason) {
  StoredResult result;
  result.status = status;
  result.reason = reason;
  result.json = {{"rounds", 0}, {"rounds_paid_singly", 0}, {"diverged", false}};
  return result;
}

absl::StatusOr<std::vector<TraceRow>> StoredResult::CountedTrace(const Path& folder) const {
  ASSIGN_OR_RETURN(std::vector<TraceRow> trace, ReadTrace(folder));
  std::erase_if(trace, [](const TraceRow& row) { return std::isnan(row.gap); });
  return counts_steps ? InSteps(std::move(trace)) : trace;
}

absl::Status StoredResult::CheckTables(const Path& folder) const {
  for (const auto& [name, count] : lines) {
    const absl::StatusOr<Text> text = ReadText(folder / Path(name).filename());
    if (!text.ok()) return Invalid(name, " is missing or cannot be read");
    if (std::cmp_less(std::ranges::count(text->content, '\n'), count))
      return Invalid(name, " is cut short");
  }
  if (!lines.empty()) return absl::OkStatus();
  const absl::StatusOr<std::vector<TraceRow>> trace = ReadTrace(folder);
  if (trace.ok() && (trace->empty() ? 0 : trace->back().round) == rounds) return absl::OkStatus();
  return Invalid("trace.csv is missing or cut short");
}

Spans BulkSpans(const std::vector<TraceRow>& trace) {
  Spans spans;
  TraceRow before;
  for (const TraceRow& row : trace) {
    if (row.rounds_paid_singly - before.rounds_paid_singly < row.round - before.round) {
      spans.push_back({before.round, row.round});
    }
    before = row;
  }
  return Union(std::move(spans));
}

Spans Union(Spans spans) {
  std::ranges::sort(spans);
  Spans merged;
  for (const auto& span : spans) {
    if (merged.empty() || span[0] > merged.back()[1]) merged.push_back(span);
    merged.back()[1] = std::max(merged.back()[1], span[1]);
  }
  return merged;
}

absl::StatusOr<StoredPath> StoredPath::Read(const Path& folder) {
  ASSIGN_OR_RETURN(Columns columns, ReadColumns(folder / "path.csv"));
  StoredPath path{std::move(columns.rounds), {}};
  for (size_t i = 0; i < columns.names.size(); ++i) {
    for (const Seat seat : kSeats) {
      if (columns.names[i] == absl::StrCat(SeatName(seat), "_", path.coordinates[seat].size())) {
        path.coordinates[seat].push_back(columns.values[i]);
      }
    }
  }
  return path;
}

}  // namespace saddle
