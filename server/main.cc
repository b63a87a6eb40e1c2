// The program `saddle`: it parses the command line, and runs one of the commands.

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <iostream>
#include <map>

#include "absl/strings/str_split.h"
#include "saddle/common/base/status.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/results/caveats.h"
#include "saddle/server/results/page.h"
#include "saddle/server/results/summary.h"
#include "saddle/server/run/host.h"
#include "saddle/server/sweep/sweep.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/text.h"

namespace saddle {
namespace {

// Each Define function declares a command's arguments, and returns what runs the command.
using Command = std::function<absl::StatusOr<int>()>;

constexpr const char* kGameHelp = "A .csv, .tsv, .txt, .npy, .nfg, .efg or .toml file";

// `target` is a string or an optional one.
template <typename Target>
CLI::Option* AddText(CLI::App& app, const std::string& name, const char* value, Target& target,
                     const std::string& help) {
  const auto store = [&target](const std::string& text) { target = text; };
  return app.add_option_function<std::string>(name, store, help)->type_name(value);
}

std::shared_ptr<HostOptions> AddHostOptions(CLI::App& app) {
  auto options = std::make_shared<HostOptions>();
  AddText(app, "GAME", "", options->game, kGameHelp)->required();
  AddText(app, "--payoff-command", "CMD", options->payoff_command,
          "A shell command that computes the payoffs, for a game with payoff = \"function\"");
  for (const MatchOption& option : AllMatchOptions()) {
    const auto store = [options, &option](const std::string& text) {
      options->match[option.name] = text;
    };
    const std::string flag = absl::StrCat("--", option.name);
    (option.value == nullptr
         ? app.add_flag_callback(
               flag, [store] { store("true"); }, option.help)
         : app.add_option_function<std::string>(flag, store, option.help)->type_name(option.value))
        ->group("Match options");
  }
  AddText(app, "--out", "DIR", options->out, "By default a new folder under results/")
      ->group("Match options");
  AddText(app, "--replicas", "N", options->replicas,
          "Play N seeds at once, up to 1024, into DIR/0, DIR/1 and so on")
      ->group("Many seeds");
  return options;
}

Command DefineMatch(CLI::App& app) {
  auto options = AddHostOptions(app);
  auto players = std::make_shared<PerSeat<PlayerChoice>>();
  for (const Seat seat : kSeats) {
    const std::string flag = absl::StrCat("--", SeatName(seat));
    PlayerChoice& player = (*players)[seat];
    CLI::Option* learner =
        AddText(app, flag, "LEARNER", player.learner,
                "By default the one that suits the game; saddle-player --help lists them");
    AddText(app, flag + "-command", "CMD", player.command, "A shell command that plays this seat")
        ->excludes(learner);
    AddText(app, flag + "-name", "NAME", player.name, "What the results call this player");
    app.add_flag(flag + "-is-callers", player.is_callers)->group("");
  }
  // How a sweep lists the matches that it plays.
  using Listed = std::pair<std::string, std::string>;
  const auto add_listed = [options](const std::vector<Listed>& all) {
    for (const auto& [game, out] : all) options->listed.push_back({game, "", out});
  };
  app.add_option_function<std::vector<Listed>>("--replica", add_listed)->group("");
  return [=] {
    if (const char* text = std::getenv(kOptionsVariable)) Json::parse(text).get_to(options->match);
    unsetenv(kOptionsVariable);
    if (!options->listed.empty()) {
      const std::vector<std::string> seeds = absl::StrSplit(options->match["seed"], ' ');
      options->match["seed"] = seeds[0];
      for (size_t i = 0; i < options->listed.size(); ++i) options->listed[i].seed = seeds.at(i);
    }
    return RunMatch(*options, *players);
  };
}

Command DefineReferee(CLI::App& app) {
  auto options = AddHostOptions(app);
  auto referee = std::make_shared<RefereeOptions>();
  AddText(app, "--listen", "HOST:PORT", referee->listen,
          referee->listen + " by default; port 0 takes any free one");
  AddText(app, "--token-dir", "DIR", referee->token_dir,
          "Where to write row.token, row.seed, column.token and column.seed")
      ->required();
  AddText(app, "--payoff-listen", "HOST:PORT", options->payoff_listen,
          "Where to listen for a payoff program that runs elsewhere, and joins with payoff.token")
      ->excludes("--payoff-command");
  CLI::Option* certificate = AddText(app, "--tls-cert", "FILE", referee->tls_certificate,
                                     "The referee's certificate chain, in PEM");
  certificate->needs(AddText(app, "--tls-key", "FILE", referee->tls_key, "Its private key, in PEM")
                         ->needs(certificate));
  app.add_flag("--plaintext", referee->plaintext,
               "Listen without TLS even on an address that is not loopback")
      ->excludes(certificate);
  return [=] { return RunReferee(*options, *referee); };
}

Command DefineDescribe(CLI::App& app) {
  auto paths = std::make_shared<std::vector<std::string>>();
  app.add_option("GAME", *paths, kGameHelp)->required()->type_name("");
  return [=]() -> absl::StatusOr<int> {
    for (const std::string& path : *paths) {
      SendEvent("game", path);
      ASSIGN_OR_RETURN(Game game, ReadGame(path));
      std::cout << Describe(game);
      if (const auto caveat = OutlierCaveat(game, kDefaultGapShare * game.scale))
        game.notes.push_back({{}, *caveat});
      if (!game.matrix_file.empty())  // So that Python can copy the game.
        SendEvent("toml", ReadText(path).value_or(Text()).content);
      SendLabels({&game.sides.row.labels, &game.sides.column.labels});
      for (const Message& note : game.notes) {
        std::cout << "note: " << note.ToString() << "\n";
        SendEvent("note", note);
      }
    }
    return kExitFinished;
  };
}

Command DefineCheckPlayer(CLI::App& app) {
  auto command = std::make_shared<std::vector<std::string>>();
  auto options = std::make_shared<MatchOptions>(MatchOptions{{"timeout", "10"}});
  app.add_option("CMD", *command, "The player's program and its arguments, after --")
      ->required()
      ->type_name("");
  AddText(app, "--timeout", "SECONDS", options->at("timeout"),
          "How long the player may stay silent; 10 by default");
  app.add_flag_callback(
      "--trust-players", [options] { (*options)["trust-players"] = "true"; },
      "Do not confine the program");
  return [=]() -> absl::StatusOr<int> {
    ASSIGN_OR_RETURN(const Rules rules, ReadRules(*options));
    return CheckPlayer(*command, rules);
  };
}

Command DefineSweep(CLI::App& app) {
  auto options = std::make_shared<SweepOptions>();
  AddText(app, "PLAN", "", options->plan, "A TOML file of games, learners and seeds")->required();
  AddText(app, "--out", "DIR", options->out, "Matches that are finished there are not played again")
      ->required();
  AddText(app, "--jobs", "N", options->jobs,
          "Matches or groups at a time; by default one per processor");
  AddText(app, "--replicas", "N", options->replicas,
          "The most matches that one pair of players plays at once, up to 1024");
  CLI::Option* shard =
      AddText(app, "--shard", "I/N", options->shard, "Play only every Nth match; I counts from 0");
  app.add_flag("--gather", options->gather, "Play nothing; only write summary.csv and report.html")
      ->excludes(shard);
  app.add_flag("--from-python", options->is_from_python)->group("");
  return [=] { return RunSweep(*options); };
}

Command DefineReport(CLI::App& app) {
  auto folders = std::make_shared<std::vector<std::string>>();
  auto out = std::make_shared<std::string>();
  app.add_option("DIR", *folders, "The folders of matches or of sweeps")->required()->type_name("");
  AddText(app, "--out", "FILE.html", *out, "The page to write")->required();
  return [=] { return RunReport(*folders, *out); };
}

// Any process can read this one's command line. The noise and the target would show the scale.
void EraseSecrets(absl::Span<char*> arguments) {
  for (size_t i = 0; i < arguments.size() && absl::string_view(arguments[i]) != "--"; ++i) {
    const size_t length = std::strcspn(arguments[i], "=");
    const absl::string_view flag(arguments[i], length);
    if (flag != "--seed" && flag != "--noise" && flag != "--until-gap") continue;
    const bool is_joined = arguments[i][length] == '=';
    if (!is_joined && ++i == arguments.size()) return;
    char* value = is_joined ? arguments[i] + length + 1 : arguments[i];
    std::fill_n(value, std::strlen(value), 'x');
  }
}

absl::StatusOr<int> Run(int argc, char** argv) {
  CLI::App app("Plays two learners against each other in a game, paying each one number a round.",
               "saddle");
  app.set_version_flag("--version", SADDLE_VERSION);
  app.require_subcommand(0, 1);
  std::map<const CLI::App*, Command> commands;
  const auto add = [&](const char* name, const char* help, Command (*define)(CLI::App&)) {
    CLI::App* command = app.add_subcommand(name, help);
    commands[command] = define(*command);
  };
  add("match", "Play a match on this machine", DefineMatch);
  add("referee", "Referee a match for players that run elsewhere", DefineReferee);
  add("describe", "Show what a game file holds", DefineDescribe);
  add("check-player", "Test whether a program follows the protocol", DefineCheckPlayer);
  add("sweep", "Play many matches: games, learners and seeds", DefineSweep);
  add("report", "Compare matches in one page", DefineReport);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return Invalid(error.what(), "; see --help");
  }
  EraseSecrets({argv, static_cast<size_t>(argc)});
  if (!app.get_subcommands().empty()) return commands[app.get_subcommands().front()]();
  std::cerr << app.help();
  return kExitWrongInput;
}

}  // namespace
}  // namespace saddle

int main(int argc, char** argv) {
  saddle::ReadEventsVariable();
  absl::StatusOr<int> outcome;
  try {
    outcome = saddle::Run(argc, argv);
  } catch (const std::exception& error) {  // Such as running out of memory.
    outcome = absl::InternalError(error.what());
  }
  if (!outcome.ok()) saddle::SayError(saddle::Message::From(outcome.status()));
  const int status = outcome.value_or(saddle::ExitStatusOf(outcome.status()));
  // A caller that ignores SIGCHLD has no other way to learn it.
  saddle::SendEvent("exit", "", {{"status", status}});
  return status;
}
