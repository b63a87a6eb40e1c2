// Reads a sweep's plan from TOML, and gives each of its matches a folder and a seed.

#ifndef SADDLE_SERVER_SWEEP_SWEEP_PLAN_H_
#define SADDLE_SERVER_SWEEP_SWEEP_PLAN_H_

#include <string>
#include <vector>

#include "saddle/server/run/local_players.h"
#include "saddle/server/run/options.h"

namespace saddle {

// A learner's, by name and as written. They are only for the summary.
using Parameters = std::map<std::string, std::string>;

// Games × pairings × seeds, as a plan file gives them.
struct SweepPlan {
  // Where the inputs of a player's program or of a payoff program are found.
  struct Program {
    std::string name;
    // The user's own. If `is_wrapped`, the plan's command is a script that runs it in `folder`.
    std::string command;
    bool is_wrapped = false;
    // The one that it works in, and from which `files` are found. It is absolute.
    Path folder = {};
    std::optional<std::vector<std::string>> files = std::nullopt;
    // The command runs a learner or a payoff function that Python has pickled.
    bool is_pickled = false;
    // What the parameters of such a learner are if it is given none.
    Parameters defaults = {};
  };

  struct GameEntry {
    std::string file;
    // The program of a function game.
    std::optional<std::string> command;
    // In the summary: the file, and the command too if the plan has that file more than once.
    std::string name;
    std::optional<Program> program;
  };

  struct Pairing {
    bool is_built_in() const { return !players.row.command && !players.column.command; }
    // Whether a player is a command that is no stored Python learner.
    bool HasPlayerProgram() const;

    PerSeat<PlayerChoice> players;
    MatchOptions options;
    PerSeat<Parameters> parameters;
    PerSeat<std::optional<Program>> programs;
  };

  // One match. Its folder and seed depend only on its game's path and command as written, its
  // players, its repeat and the plan's seed, so they stay the same when the plan grows.
  struct Job {
    const GameEntry* game;
    const Pairing* pairing;
    uint64_t repeat;
    uint64_t seed;
    std::string folder;

    // For `saddle match`, run in the plan's folder.
    std::vector<std::string> Arguments() const;
  };

  static absl::StatusOr<SweepPlan> Read(const Path& path);

  size_t size() const { return games.size() * pairings.size() * seeds; }
  Job operator[](size_t index) const;
  const GameEntry& GameOf(size_t index) const { return games[index / seeds / pairings.size()]; }
  size_t PairingOf(size_t index) const { return index / seeds % pairings.size(); }
  std::vector<const Program*> Programs() const;

  // Games and commands are relative to this.
  Path folder;
  std::string name;
  std::vector<GameEntry> games;
  std::vector<Pairing> pairings;
  uint64_t seeds = 1;
  std::optional<uint64_t> seed;
  // Takes the place of a missing `seed`, for the pairings that have a player program.
  uint64_t secret_seed = 0;
  // What its matches' programs may not read, as a file of kHiddenVariable.
  std::string hidden_file;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SWEEP_PLAN_H_
