#include "saddle/server/run/local_players.h"

#include <cstdlib>
#include <iostream>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "saddle/common/base/status.h"
#include "saddle/server/net/signals.h"
#include "saddle/server/text/events.h"

namespace saddle {

Process::Options PlayerChoice::ToProcess() const {
  if (command) return {.arguments = {"/bin/sh", "-c", *command}};
  return {.arguments = {SiblingProgram("saddle-player")},
          .environment = {{"SADDLE_LEARNER", learner}}};
}

std::vector<std::string> PlayerChoice::ToArguments(Seat seat) const {
  const std::string flag = absl::StrCat("--", SeatName(seat));
  std::vector<std::string> arguments = {command ? flag + "-command" : flag,
                                        command.value_or(learner)};
  if (name) arguments.insert(arguments.end(), {flag + "-name", *name});
  return arguments;
}

std::vector<std::string> MatchArguments(const std::string& game,
                                        const std::optional<std::string>& payoff_command,
                                        const PerSeat<PlayerChoice>& players,
                                        const MatchOptions& options) {
  std::vector<std::string> arguments = {"match", AsArgument(game)};
  if (payoff_command) arguments.insert(arguments.end(), {"--payoff-command", *payoff_command});
  for (const Seat seat : kSeats) {
    std::ranges::copy(players[seat].ToArguments(seat), std::back_inserter(arguments));
  }
  std::ranges::copy(ToArguments(options), std::back_inserter(arguments));
  return arguments;
}

absl::StatusOr<LocalClient> LocalClient::Start(Process::Options program, const Address& address,
                                               const std::string& token) {
  ASSIGN_OR_RETURN(Descriptor token_file, MakeMemoryFile(token));
  if (program.ruleset != nullptr) {  // It cannot open this process's descriptors.
    const Path file = Path(program.environment.at("TMPDIR")) / "token";
    RETURN_IF_ERROR(ReplaceFile(file, token, Audience::kOwner));
    program.environment.emplace("SADDLE_TOKEN_FILE", file);
  }
  program.environment.insert({{"SADDLE_REFEREE", address.ToString()},
                              {"SADDLE_TOKEN", token},
                              {"SADDLE_TOKEN_FILE", token_file.path()},
                              {"SADDLE_SUPERVISED", "1"},
                              {"SADDLE_SEED_FILE", ""},
                              {"SADDLE_TLS_CA_FILE", ""}});
  // Python holds its output back when that goes to a pipe.
  if (std::getenv("PYTHONUNBUFFERED") == nullptr) program.environment["PYTHONUNBUFFERED"] = "1";
  program.output.secret = token;
  ASSIGN_OR_RETURN(std::unique_ptr<Process> process, Process::Start(program));
  return LocalClient{std::move(token_file), std::move(process)};
}

absl::StatusOr<LocalPlayers> LocalPlayers::Start(PerSeat<Process::Options> programs,
                                                 PerSeat<bool> confined, const Secrets& secrets,
                                                 const Address& address, LaneTransport& lanes,
                                                 const PerSeat<std::string>& tokens,
                                                 const Rules& rules) {
  LocalPlayers players;
  players.confined_ = confined;
  std::vector<Process::Options*> to_confine;
  for (const Seat seat : kSeats) {
    if (!confined[seat]) continue;
    to_confine.push_back(&programs[seat]);
    programs[seat].inherited = lanes.LaneDescriptor(IndexOf(seat));
  }
  if (!to_confine.empty()) {
    ASSIGN_OR_RETURN(players.confinement_, Confinement::Apply(secrets, to_confine));
  }
  for (const Seat seat : kSeats) {
    programs[seat].environment.emplace("SADDLE_SEED", absl::StrCat(PlayerSeed(rules, seat)));
    programs[seat].environment.emplace("SADDLE_ROLE", SeatName(seat));
    ASSIGN_OR_RETURN(LocalClient client, LocalClient::Start(programs[seat], address, tokens[seat]));
    if (confined[seat]) lanes.SetHolder(IndexOf(seat), client.process->pid());
    players.clients_.push_back(std::move(client));
  }
  return players;
}

// A shell reports that a signal has ended its command by a status of 128 or more.
Ending ExitForfeit(Seat seat, const Process::Exit& exit, bool has_joined, const char* when) {
  Ending ending = Forfeit(seat, Cause::kExited, exit.ToString() + when);
  ending.is_divergence = has_joined && !exit.by_signal && exit.code < 128 && !Interrupted();
  return ending;
}

void LocalPlayers::Watch(Match& match, const Referee& referee) const {
  for (const Seat seat : kSeats) {
    // One that has sent its last block owes nothing more.
    if (match.next_round(seat) == match.rules().rounds) continue;
    if (const auto exit = (*this)[seat].Wait()) {
      const std::string said = (*this)[seat].output().Tail();
      const bool was_denied = confined_[seat] && (absl::StrContains(said, "Permission denied") ||
                                                  absl::StrContains(said, "unable to open"));
      match.End(ExitForfeit(
          seat, *exit, referee.player_name(seat).has_value(),
          was_denied ? ". It is confined, so it cannot read the game, the payoff program, the "
                       "results, or a file that was made during the match in a folder above those. "
                       "It may use $TMPDIR, or be run with the option trust-players"
                     : ""));
    }
  }
}

void LocalPlayers::ShutDown(Referee& referee, const Match& match,
                            const PerSeat<PlayerChoice>& choices) const {
  // Long enough to print an error and exit, and to heed SIGTERM.
  constexpr Seconds kMoment{0.5};
  constexpr Seconds kLastMoment{0.25};
  const auto has_own_work = [&](Seat seat) {
    return choices[seat].command && referee.player_name(seat) &&
           seat != match.ending().value().forfeited;
  };
  const Seconds timeout(match.rules().timeout_seconds);
  const int interrupts = Interrupts();
  PerSeat<std::optional<Seconds>> stopped;
  PerSeat<bool> announced;
  referee.ShutDown([&](Seconds waited) {
    bool waiting = false;
    for (const Seat seat : kSeats) {
      const Process& process = (*this)[seat];
      if (process.Wait()) continue;
      const bool signalled = Interrupts() > interrupts;
      if (!stopped[seat] &&
          (signalled || waited > (has_own_work(seat) ? std::max(timeout, kMoment) : kMoment))) {
        stopped[seat] = waited;
        process.Signal(SIGTERM);
        if (has_own_work(seat)) {
          const std::string remark = absl::StrFormat(
              "the %s player was still running %.1f s after the match, and was ended%s",
              SeatName(seat), waited.count(),
              signalled ? "" : " (the option timeout allows longer)");
          process.output().Remark("saddle: " + remark);
          SayError(remark, "remark");
        }
      }
      if (!stopped[seat] && waited > 2 * kMoment && !std::exchange(announced[seat], true)) {
        std::cerr << absl::StrFormat(
            "saddle: waiting up to %g s for the %s player to exit; Ctrl-C ends it\n",
            timeout.count(), SeatName(seat));
      }
      waiting = waiting || waited < stopped[seat].value_or(waited) + kLastMoment;
    }
    return waiting;
  });
}

}  // namespace saddle
