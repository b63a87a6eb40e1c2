// The options of a match, and their conversion from text to Rules.

#ifndef SADDLE_SERVER_RUN_OPTIONS_H_
#define SADDLE_SERVER_RUN_OPTIONS_H_

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/server/match/rules.h"

namespace saddle {

struct OptionHelp {
  const char* name;
  const char* value;  // Null for a flag, whose value is then "true".
  const char* help;
};

inline constexpr auto kMatchOptions = std::to_array<OptionHelp>({
    {"rounds", "N", "Stop after N rounds, up to 1e18"},
    {"steps", "N",
     "For gradient rules, in place of --rounds: stop after N gradient steps, and report results by "
     "step"},
    {"until-gap", "G", "Stop once the duality gap is at most G"},
    {"watch", "GAP",
     "The gap that --until-gap is about: gap, mean_gap or average_gap; by default the one that "
     "suits the learners"},
    {"time-limit", "SECONDS",
     "Stop after this time. If no limit is given, a match stops after 1e16 rounds or 60 s, or at a "
     "gap of 1e-6 of the payoffs' scale"},
    {"checkpoints", "N",
     "Compute gaps at only N rounds for each factor of ten, which is faster; N must divide 100. "
     "It is 10 by default for a payoff function"},
    {"tally-from", "N",
     "The first round from which long plans are sampled in bulk, with the same distribution, "
     "instead of one by one: 1e8 by default, 0, or never"},
    {"noise", "SIGMA",
     "Add independent Gaussian noise to each reward, with this standard deviation in payoff units"},
    {"feedback", "KIND",
     "exact (the default), or bernoulli: each round is won or lost, for +1 or -1"},
    {"rewards", "KIND", "scaled (the default) into [-1, 1], or raw: the payoffs themselves"},
    {"transport", "KIND",
     "auto (the default) offers players on this machine shared memory; or grpc"},
    {"seed", "N", "The seed of all randomness; by default a fresh one, which the result records"},
    {"timeout", "SECONDS",
     "How long a player may take to answer or to reconnect before it forfeits; 30 by default"},
    {"join-grace", "SECONDS",
     "Time for a program to start and send its first block, on top of --timeout"},
    {"trust-players", nullptr,
     "Do not confine player programs, which can then read the game and the results"},
});

// Holds the seed of a match, or those of a sweep's replicas, since any process can read a command
// line. It is private to sweeps and to the Python package.
inline constexpr const char* kSeedsVariable = "SADDLE_SEEDS";

// The match options that the user gave, by name and as written.
using MatchOptions = std::map<std::string, std::string>;

// Errors name the option.
absl::StatusOr<Rules> ReadRules(const MatchOptions& options);

absl::Status CheckOption(const std::string& name, const std::string& text);

absl::StatusOr<size_t> ReadReplicas(const std::string& text);

// Whether matches with these options can be replicas. A time limit, which is also one of the
// default ways to stop, would give a replica less play the larger its group.
bool SuitsReplicas(const MatchOptions& options);

// Whether these options suit the game. Errors name the option.
absl::Status CheckRules(const Rules& rules, const Game& game);

// Supplies the three default ways to stop, if `options` has none of its own.
void AddDefaultStops(const MatchOptions& options, const Game& game, Rules& rules);

// {"--rounds", "1e6", ...}
std::vector<std::string> ToArguments(const MatchOptions& options);

// In the place of a replica's folder: it is played, and not written.
inline constexpr const char* kUnwritten = "/";

// What one match of a group has to itself.
struct Replica {
  std::string game;
  std::string seed;
  std::optional<std::string> out;
};

struct HostOptions {
  std::string game;
  // For a function game, one of these: a shell command that runs its program here, or where to
  // listen for a program that runs elsewhere.
  std::optional<std::string> payoff_command;
  std::optional<std::string> payoff_listen;
  MatchOptions match;
  std::optional<std::string> out;
  // So many replicas of this match, with seeds that follow from its own, in folders under `out`.
  std::optional<std::string> replicas;
  // From a sweep: the replicas, in place of this match. If there are several and a player does not
  // take them, nothing is played.
  std::vector<Replica> listed;
  // Whether a built-in learner plays on this machine.
  bool has_built_in = false;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_OPTIONS_H_
