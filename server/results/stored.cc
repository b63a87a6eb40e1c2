#include "saddle/server/results/stored.h"

#include <algorithm>
#include <cmath>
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

// Whether some matches lack the score of this name, and leave its cells empty.
bool IsOptionalScore(const std::string& name) {
  return name.starts_with("value_") || name.ends_with("_regret") || name.ends_with("gap") ||
         name == "column_mean_payoff";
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
      if (absl::StripAsciiWhitespace(cells[i]).empty() && IsOptionalScore(columns.names[i])) {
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

StoredResult::Player ToPlayer(const Json& json) {
  StoredResult::Player player{json.at("player"), json.at("set"), json.at("labels"), {}, {}};
  if (!json.at("action").is_null()) json.at("action").get_to(player.action);
  if (!json.value("cost", Json()).is_null()) json.at("cost").get_to(player.cost);
  if (!json.contains("behavior")) return player;
  for (const Json& set : json.at("behavior")) {
    player.behavior.push_back(
        {set.at("label"), set.at("reach"), set.at("actions"), set.at("probabilities")});
  }
  return player;
}

StoredResult ToResult(const Json& json) {
  const auto optional = [&](const char* key) {
    return json.at(key).is_null() ? std::nullopt : std::optional(json.at(key).get<double>());
  };
  TraceRow scores = UnknownScores();
  Score slope_of = kGap;
  for (const Score& score : kScores) {
    if (json.contains(score.name)) scores.*score.field = optional(score.name).value_or(NAN);
    if (json.value("slope_of", "") == score.name) slope_of = score;
  }
  const auto is_papers = [&](const char* seat) {
    return json.at(seat).at("player") == "oftrl" && json.at(seat).value("cost", Json()).is_null();
  };
  // For a result that is older than the key.
  const bool was_papers = is_papers("row") && is_papers("column") &&
                          json.value("payoff", "") != "function" &&
                          json.at("options").at("noise") == 0 &&
                          json.at("options").value("feedback", "exact") == "exact";
  return {.status = json.at("status"),
          .ending = json.at("ending"),
          .reason = json.at("reason"),
          .forfeited_by =
              json.value("forfeited_by", Json()).is_null() ? Json("") : json.at("forfeited_by"),
          .diverged = json.value("diverged", false),
          .version = json.value("version", ""),
          .replicas = json.value("replicas", uint64_t{1}),
          .caveat = json.value("caveat", Json()).is_null() ? Json("") : json.at("caveat"),
          .game = json.at("game"),
          .game_digest = json.at("game_digest"),
          .is_function = json.value("payoff", "") == "function",
          .command = json.at("command"),
          .rounds = json.at("rounds"),
          .rounds_paid_singly = json.at("rounds_paid_singly"),
          .evaluations = json.contains("evaluations") ? optional("evaluations") : std::nullopt,
          .counts_steps = !json.value("steps", Json()).is_null(),
          .scores = scores,
          .slope = optional("slope"),
          .slope_of = slope_of,
          .papers_rate_applies = json.value("papers_rate_applies", was_papers),
          .shift = json.at("payoff_shift"),
          .scale = json.at("payoff_scale"),
          .spread = json.value("payoff_spread", json.at("payoff_scale").get<double>()),
          .raw = json.at("options").value("rewards", "") == "raw",
          .noise = json.at("options").at("noise"),
          .feedback = json.at("options").value("feedback", "exact"),
          .seconds = json.at("seconds"),
          .players = {ToPlayer(json.at("row")), ToPlayer(json.at("column"))},
          .lines = json.value("lines", std::map<std::string, size_t>())};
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
    const Json parsed = Json::parse(json.begin(), json.end());
    if (const int format = parsed.at("format"); format != kResultFormat) {
      return Invalid(name, ": this is format ", format,
                     ", and this version of Saddle reads format ", kResultFormat);
    }
    StoredResult result = ToResult(parsed);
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
