#include "saddle/server/host/local_players.h"

#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/common/system/secrets.h"

namespace saddle {

Process::Options PlayerChoice::ToProcess() const {
  if (command) return {.arguments = {"/bin/sh", "-c", *command}};
  return {.arguments = {SiblingProgram("saddle-player"), "--learner=" + learner}, .capture = true};
}

std::vector<std::string> PlayerChoice::ToArguments(Seat seat) const {
  const std::string flag = absl::StrCat("--", SeatName(seat));
  std::vector<std::string> arguments = {command ? flag + "-command" : flag,
                                        command.value_or(learner)};
  if (name) arguments.insert(arguments.end(), {flag + "-name", *name});
  return arguments;
}

std::vector<std::string> MatchArguments(const std::string& game,
                                        const PerSeat<PlayerChoice>& players,
                                        const MatchOptions& options) {
  std::vector<std::string> arguments = {"match", game.starts_with('-') ? "./" + game : game};
  for (const Seat seat : kSeats) {
    std::ranges::copy(players[seat].ToArguments(seat), std::back_inserter(arguments));
  }
  std::ranges::copy(ToArguments(options), std::back_inserter(arguments));
  return arguments;
}

uint64_t PlayerSeed(const Rules& rules, Seat seat) {
  return DeriveSeed(rules.seed, SeatName(seat));
}

absl::StatusOr<LocalPlayers> LocalPlayers::Start(PerSeat<Process::Options> programs,
                                                 const Address& address,
                                                 const PerSeat<std::string>& tokens,
                                                 const Rules& rules) {
  LocalPlayers players;
  for (const Seat seat : kSeats) {
    ASSIGN_OR_RETURN(MemoryFile token_file, MemoryFile::Create(tokens[seat]));
    players.token_files_.push_back(std::move(token_file));
    programs[seat].environment.insert({{"SADDLE_REFEREE", address.ToString()},
                                       {"SADDLE_TOKEN", tokens[seat]},
                                       {"SADDLE_SEED", absl::StrCat(PlayerSeed(rules, seat))},
                                       {"SADDLE_TOKEN_FILE", players.token_files_.back().path()},
                                       {"SADDLE_SEED_FILE", ""},
                                       {"SADDLE_TLS_CA_FILE", ""}});
    ASSIGN_OR_RETURN(players.processes_[seat], Process::Start(programs[seat]));
  }
  return players;
}

void LocalPlayers::Watch(Match& match) const {
  for (const Seat seat : kSeats) {
    // One that has sent its last block owes nothing more.
    if (match.next_round(seat) == match.rules().rounds) continue;
    if (const auto exit = processes_[seat]->Wait()) {
      match.End(Forfeit(seat, Cause::kExited, exit->ToString()));
    }
  }
}

void LocalPlayers::SeeOff(Referee& referee, const Match& match) const {
  const std::optional<Seat> culprit = match.ending().value().forfeited;
  referee.SeeOff([&](Seat seat) { return seat != culprit && !processes_[seat]->Wait(); });
  for (const Seat seat : kSeats) {
    if (processes_[seat]->Wait(Seconds(seat == culprit ? 0.5 : 5))) continue;
    processes_[seat]->Signal(SIGTERM);
    processes_[seat]->Wait(Seconds(0.5));
  }
}

}  // namespace saddle
