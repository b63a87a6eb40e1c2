// Starts, watches and ends the player processes of `saddle match`.

#ifndef SADDLE_SERVER_RUN_LOCAL_PLAYERS_H_
#define SADDLE_SERVER_RUN_LOCAL_PLAYERS_H_

#include <memory>
#include <optional>
#include <string>

#include "saddle/common/system/files.h"
#include "saddle/server/net/referee.h"
#include "saddle/server/run/confinement.h"
#include "saddle/server/run/options.h"
#include "saddle/server/run/process.h"

namespace saddle {

// A built-in learner, unless a shell command is given.
struct PlayerChoice {
  Process::Options ToProcess() const;
  // {"--row", "oftrl"} or {"--row-command", "..."}.
  std::vector<std::string> ToArguments(Seat seat) const;
  bool IsConfined(const Rules& rules) const {
    return command && !is_callers && !rules.trusts_players;
  }
  std::string Name() const { return name.value_or(command.value_or(learner)); }

  // With neither, the seat gets the match's DefaultLearner.
  std::string learner = {};
  std::optional<std::string> command = std::nullopt;
  // For the results, in place of the name that the player gives itself.
  std::optional<std::string> name = std::nullopt;
  // The command runs a learner that has already been in the Python caller's own process.
  bool is_callers = false;
};

// A path that no parser takes for a flag.
inline std::string AsArgument(const std::string& path) {
  return path.starts_with('-') ? "./" + path : path;
}

// The arguments with which `saddle` plays this match.
std::vector<std::string> MatchArguments(const std::string& game,
                                        const std::optional<std::string>& payoff_command,
                                        const PerSeat<PlayerChoice>& players,
                                        const MatchOptions& options);

// A process on this machine that joins the referee: a player, or a payoff program.
struct LocalClient {
  // It gets its token both in the environment and as a file, since it may read either. Variables
  // that `program` sets are left as they are.
  static absl::StatusOr<LocalClient> Start(Process::Options program, const Address& address,
                                           const std::string& token);

  Descriptor token_file;
  std::unique_ptr<Process> process;
};

// For a player whose process has ended. It has diverged if it joined, and no signal ended it.
Ending ExitForfeit(Seat seat, const Process::Exit& exit, bool has_joined, const char* when = "");

// The two player processes of a match on this machine.
class LocalPlayers {
 public:
  // The seats that are `confined` cannot read the secrets.
  static absl::StatusOr<LocalPlayers> Start(PerSeat<Process::Options> programs,
                                            PerSeat<bool> confined, const Secrets& secrets,
                                            const Address& address, LaneTransport& lanes,
                                            const PerSeat<std::string>& tokens, const Rules& rules);

  // Forfeits a seat whose process has ended.
  void Watch(Match& match, const Referee& referee) const;

  // After the match: tells the players, and lets them exit. One that has work of its own to finish
  // gets the match's timeout, unless a signal comes.
  void ShutDown(Referee& referee, const Match& match, const PerSeat<PlayerChoice>& choices) const;

  const Process& operator[](Seat seat) const { return *clients_[IndexOf(seat)].process; }

 private:
  PerSeat<bool> confined_;
  std::unique_ptr<Confinement> confinement_;
  std::vector<LocalClient> clients_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_LOCAL_PLAYERS_H_
