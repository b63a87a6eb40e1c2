#include "saddle/server/sweep/sweep_plan.h"

#include <algorithm>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/text/format.h"
#include "saddle/server/text/toml_value.h"

namespace saddle {
namespace {

constexpr size_t kMaxPlanBytes = 4 << 20;
constexpr int64_t kMaxMatches = 1'000'000;

absl::StatusOr<std::string> AsText(const TomlValue& value) {
  if (value.IsInteger()) return absl::StrCat(*value.Integer());
  if (value.IsString()) return *value.String();
  if (const std::optional<bool> truth = value.Boolean()) return *truth ? "true" : "false";
  ASSIGN_OR_RETURN(const double number, value.Number());
  return Exact(number);
}

// Refuses keys other than `keys` and the match options, and adds those options to `options`.
absl::Status ReadOptions(const TomlValue& table, std::vector<std::string> keys,
                         MatchOptions& options) {
  if (table.Find("rounds") || table.Find("steps")) {  // Either overrides the other.
    options.erase("rounds");
    options.erase("steps");
  }
  for (const MatchOption& option : AllMatchOptions()) {
    if (absl::string_view(option.name) == "seed") continue;  // Each match has its own.
    keys.push_back(absl::StrReplaceAll(option.name, {{"-", "_"}}));
    const std::optional<TomlValue> value = table.Find(keys.back());
    if (!value) continue;
    std::string& text = options[option.name];
    ASSIGN_OR_RETURN(text, AsText(*value));
    Rules unused;
    RETURN_IF_ERROR(At(value->place(), option.read(text, unused)));
  }
  return table.AllowOnly(std::vector<absl::string_view>(keys.begin(), keys.end()));
}

// A learner's name, or a table. The table may set match options of its own.
absl::StatusOr<PlayerChoice> ReadPlayer(const TomlValue& value, MatchOptions& options) {
  if (value.IsString()) return PlayerChoice{.learner = *value.String()};
  RETURN_IF_ERROR(
      ReadOptions(value, {"learner", "command", "name", "parameters", "files", "origin"}, options));
  const std::optional<TomlValue> learner = value.Find("learner");
  const std::optional<TomlValue> command = value.Find("command");
  PlayerChoice player;
  if (learner && !command) {
    ASSIGN_OR_RETURN(player.learner, learner->String());
  } else if (command && !learner) {
    ASSIGN_OR_RETURN(player.command, command->String());
  } else {
    return value.Error("a player needs either learner or command");
  }
  // Two commands may give themselves the same name, and must not be taken for one series.
  player.name = player.command;
  if (const std::optional<TomlValue> name = value.Find("name")) {
    ASSIGN_OR_RETURN(player.name, name->String());
  }
  return player;
}

// Adds those of the table `key`, if there is one.
absl::Status ReadParameterTable(const TomlValue& owner, absl::string_view key, Parameters& into) {
  const std::optional<TomlValue> table = owner.Find(key);
  if (!table) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<std::string> names, table->Keys());
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(into[name], AsText(table->Find(name).value()));
  }
  return absl::OkStatus();
}

// The keys `files` and `origin` of a table, which has a command if it has either.
absl::StatusOr<std::optional<SweepPlan::Program>> ReadProgram(
    const TomlValue& table, const std::optional<std::string>& command, const std::string& name,
    const Path& plan_folder) {
  const std::optional<TomlValue> files = table.Find("files");
  if (!command) {
    if (files) return files->Error("only a program that is given by a command has files");
    return std::nullopt;
  }
  SweepPlan::Program program = {name, *command, false, plan_folder};
  if (files) {
    ASSIGN_OR_RETURN(program.files, files->Strings());
  }
  std::error_code ignored;
  if (const std::optional<TomlValue> origin = table.Find("origin")) {
    RETURN_IF_ERROR(origin->AllowOnly({"folder", "command", "defaults"}));
    RETURN_IF_ERROR(ReadParameterTable(*origin, "defaults", program.defaults));
    ASSIGN_OR_RETURN(const TomlValue value, origin->Require("folder"));
    ASSIGN_OR_RETURN(const std::string folder, value.String());
    // The sweep may have moved to another machine.
    if (std::filesystem::is_directory(folder, ignored)) program.folder = folder;
    if (const std::optional<TomlValue> wrapped = origin->Find("command")) {
      ASSIGN_OR_RETURN(program.command, wrapped->String());
      program.is_wrapped = true;
    }
    program.is_pickled = !program.is_wrapped;
  }
  program.folder =
      std::filesystem::canonical(program.folder.empty() ? "." : program.folder, ignored);
  return program;
}

// Those after a built-in learner's name, and those that the player's table states.
absl::StatusOr<Parameters> ReadParameters(const TomlValue& value, const PlayerChoice& player) {
  Parameters parameters;
  if (const size_t colon = player.learner.find(':'); colon != std::string::npos) {
    for (const absl::string_view each : absl::StrSplit(
             absl::string_view(player.learner).substr(colon + 1), ',', absl::SkipEmpty())) {
      const std::pair<std::string, std::string> parts =
          absl::StrSplit(each, absl::MaxSplits('=', 1));
      parameters.insert(parts);
    }
  }
  RETURN_IF_ERROR(ReadParameterTable(value, "parameters", parameters));
  return parameters;
}

// A match has one set of options, and one length.
absl::Status CheckAgreement(const TomlValue& row, const TomlValue& column) {
  PerSeat<MatchOptions> own;
  RETURN_IF_ERROR(ReadPlayer(row, own.row).status());
  RETURN_IF_ERROR(ReadPlayer(column, own.column).status());
  const auto is_length = [](const std::string& name) {
    return name == "rounds" || name == "steps";
  };
  for (const auto& [name, value] : own.row) {
    for (const auto& [other, its_value] : own.column) {
      PerSeat<double> numbers;
      const bool agree = value == its_value || (absl::SimpleAtod(value, &numbers.row) &&
                                                absl::SimpleAtod(its_value, &numbers.column) &&
                                                numbers.row == numbers.column);
      if (name == other ? agree : !is_length(name) || !is_length(other)) continue;
      return column.Error("the row player asks for ", name, " = ", value,
                          ", and the column player for ", other, " = ", its_value,
                          ". In this pair, give that option to only one of them");
    }
  }
  return absl::OkStatus();
}

// What a built-in learner's parameters are if none is given. Only its program knows.
absl::StatusOr<Parameters> AskDefaults(const std::string& learner) {
  ASSIGN_OR_RETURN(const auto process,
                   Process::Start({.arguments = {SiblingProgram("saddle-player"), "--defaults",
                                                 "--learner", learner}}));
  if (process->Wait(std::chrono::minutes(1)).value_or(Process::Exit{true, 1}).code != 0)
    return Parameters();
  return absl::StrSplit(process->output().Tail(), absl::ByAnyChar("=\n"), absl::SkipEmpty());
}

// If one learner is given a parameter, the summary shows the others' defaults for it.
absl::Status AddDefaults(std::vector<SweepPlan::Pairing>& pairings) {
  std::set<std::string> given;
  for (const SweepPlan::Pairing& pairing : pairings) {
    for (const Seat seat : kSeats) {
      for (const auto& [name, value] : pairing.parameters[seat]) given.insert(name);
    }
  }
  std::map<std::string, Parameters> built_in;
  for (SweepPlan::Pairing& pairing : pairings) {
    for (const Seat seat : kSeats) {
      if (pairing.parameters[seat].size() == given.size()) continue;
      const std::optional<SweepPlan::Program>& program = pairing.programs[seat];
      const std::string& learner = pairing.players[seat].learner;
      const std::string name = learner.substr(0, learner.find(':'));
      if (!program && !built_in.contains(name)) {
        ASSIGN_OR_RETURN(built_in[name], AskDefaults(name));
      }
      for (const auto& parameter : program ? program->defaults : built_in[name]) {
        if (given.contains(parameter.first)) pairing.parameters[seat].insert(parameter);
      }
    }
  }
  return absl::OkStatus();
}

std::string Identity(const SweepPlan::Pairing& pairing) {
  return absl::StrCat(ShellLine(pairing.players.row.ToArguments(Seat::kRow)), " ",
                      ShellLine(pairing.players.column.ToArguments(Seat::kColumn)));
}

absl::StatusOr<std::vector<TomlValue>> OptionalList(const TomlValue& table, absl::string_view key) {
  const std::optional<TomlValue> list = table.Find(key);
  return list ? list->List() : std::vector<TomlValue>();
}

absl::StatusOr<std::vector<SweepPlan::Pairing>> ReadPairings(const TomlValue& root,
                                                             const MatchOptions& options,
                                                             const Path& folder) {
  std::vector<SweepPlan::Pairing> pairings;
  std::set<std::pair<std::string, std::string>> names;
  const auto add = [&](const TomlValue& row, const TomlValue& column) -> absl::Status {
    SweepPlan::Pairing& pairing = pairings.emplace_back();
    pairing.options = options;
    for (const Seat seat : kSeats) {
      const TomlValue& value = seat == Seat::kRow ? row : column;
      PlayerChoice& player = pairing.players[seat];
      ASSIGN_OR_RETURN(player, ReadPlayer(value, pairing.options));
      ASSIGN_OR_RETURN(pairing.parameters[seat], ReadParameters(value, player));
      ASSIGN_OR_RETURN(pairing.programs[seat],
                       ReadProgram(value, player.command, player.Name(), folder));
    }
    if (names.emplace(pairing.players.row.Name(), pairing.players.column.Name()).second) {
      return absl::OkStatus();
    }
    return row.Error(
        "these players are in the plan twice; if that is meant, give one a name of its own");
  };
  ASSIGN_OR_RETURN(const auto learners, OptionalList(root, "learners"));
  for (const TomlValue& learner : learners) RETURN_IF_ERROR(add(learner, learner));
  ASSIGN_OR_RETURN(const auto pairs, OptionalList(root, "pairs"));
  for (const TomlValue& pair : pairs) {
    ASSIGN_OR_RETURN(const auto players, pair.List());
    if (players.size() != 2) {
      return pair.Error("a pair is [row, column], but this has ", players.size(), " players");
    }
    RETURN_IF_ERROR(add(players[0], players[1]));
    RETURN_IF_ERROR(CheckAgreement(players[0], players[1]));
  }
  if (pairings.empty()) return root.Error("a plan needs learners or pairs");
  RETURN_IF_ERROR(AddDefaults(pairings));
  return pairings;
}

// A path, or a table with a path and a command.
absl::StatusOr<SweepPlan::GameEntry> ReadGameEntry(const TomlValue& value, const Path& folder) {
  SweepPlan::GameEntry game;
  if (value.IsString() || !value.Keys().ok()) {
    ASSIGN_OR_RETURN(game.file, value.String());
    return game;
  }
  RETURN_IF_ERROR(value.AllowOnly({"file", "command", "files", "origin"}));
  ASSIGN_OR_RETURN(const TomlValue file, value.Require("file"));
  ASSIGN_OR_RETURN(game.file, file.String());
  if (const std::optional<TomlValue> command = value.Find("command")) {
    ASSIGN_OR_RETURN(game.command, command->String());
  }
  ASSIGN_OR_RETURN(game.program, ReadProgram(value, game.command, "the payoff program", folder));
  return game;
}

absl::StatusOr<std::vector<SweepPlan::GameEntry>> ReadGames(const TomlValue& root,
                                                            const Path& folder) {
  ASSIGN_OR_RETURN(const TomlValue list, root.Require("games"));
  ASSIGN_OR_RETURN(const std::vector<TomlValue> values, list.List());
  if (values.empty()) return list.Error("the list is empty");
  std::vector<SweepPlan::GameEntry> games;
  std::map<std::string, std::set<std::optional<std::string>>> commands;  // By file.
  for (const TomlValue& value : values) {
    ASSIGN_OR_RETURN(games.emplace_back(), ReadGameEntry(value, folder));
    if (!commands[games.back().file].insert(games.back().command).second)
      return list.Error("a game is listed twice");
  }
  for (auto& [file, command, name, program] : games)
    name = command && commands[file].size() > 1 ? absl::StrCat(file, ": ", *command) : file;
  return games;
}

absl::Status ReadCount(const TomlValue& root, absl::string_view key, int64_t least,
                       uint64_t& count) {
  const std::optional<TomlValue> value = root.Find(key);
  if (!value) return absl::OkStatus();
  ASSIGN_OR_RETURN(const int64_t number, value->Integer());
  if (number < least) return value->Error("should be at least ", least);
  count = number;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SweepPlan> SweepPlan::Read(const Path& path) {
  ASSIGN_OR_RETURN(const Text text, ReadText(path, kMaxPlanBytes));
  ASSIGN_OR_RETURN(const TomlValue root, TomlValue::Parse(text));
  MatchOptions options;
  RETURN_IF_ERROR(
      ReadOptions(root, {"name", "games", "learners", "pairs", "seeds", "seed"}, options));
  SweepPlan plan;
  plan.folder = path.parent_path();
  const std::optional<TomlValue> name = root.Find("name");
  ASSIGN_OR_RETURN(plan.name, name ? name->String() : path.stem().string());
  ASSIGN_OR_RETURN(plan.games, ReadGames(root, plan.folder));
  ASSIGN_OR_RETURN(plan.pairings, ReadPairings(root, options, plan.folder));
  RETURN_IF_ERROR(ReadCount(root, "seeds", 1, plan.seeds));
  if (root.Find("seed")) RETURN_IF_ERROR(ReadCount(root, "seed", 0, plan.seed.emplace()));
  if (plan.seeds > kMaxMatches || plan.size() > kMaxMatches) {
    return root.Find("seeds").value_or(root).Error("the plan is past the limit of ", kMaxMatches,
                                                   " matches");
  }
  return plan;
}

bool SweepPlan::Pairing::HasPlayerProgram() const {
  return std::ranges::any_of(kSeats, [&](Seat seat) {
    const std::optional<Program>& program = programs[seat];
    return program && !program->is_pickled;
  });
}

SweepPlan::Job SweepPlan::operator[](size_t index) const {
  const GameEntry& game = GameOf(index);
  const Pairing& pairing = pairings[PairingOf(index)];
  const uint64_t repeat = index % seeds;
  const std::string identity =
      absl::StrCat(game.command ? ShellLine({game.file, *game.command}) : ShellLine({game.file}),
                   " ", Identity(pairing));
  const std::string row = Slug(pairing.players.row.Name());
  const std::string column = Slug(pairing.players.column.Name());
  // The hash tells apart names that differ only in what a slug drops.
  const std::string place = absl::StrCat(Slug(Path(game.file).stem().string()), ".", row,
                                         row == column ? "" : "." + column, ".",
                                         ToHex(Sha256(identity)).substr(0, 8), ".", repeat);
  const uint64_t source = seed.value_or(pairing.HasPlayerProgram() ? secret_seed : 0);
  return {&game, &pairing, repeat, DeriveSeed(source, absl::StrCat(identity, " ", repeat)), place};
}

std::vector<const SweepPlan::Program*> SweepPlan::Programs() const {
  std::vector<const Program*> programs;
  const auto add = [&](const std::optional<Program>& program) {
    if (program) programs.push_back(&*program);
  };
  for (const GameEntry& game : games) add(game.program);
  for (const Pairing& pairing : pairings) {
    for (const Seat seat : kSeats) add(pairing.programs[seat]);
  }
  return programs;
}

std::vector<std::string> SweepPlan::Job::Arguments() const {
  MatchOptions options = pairing->options;
  options["seed"] = absl::StrCat(seed);
  return MatchArguments(game->file, game->command, pairing->players, options);
}

}  // namespace saddle
