// The options of a match, and their conversion from text to Rules.

#ifndef SADDLE_SERVER_RUN_OPTIONS_H_
#define SADDLE_SERVER_RUN_OPTIONS_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "saddle/server/match/rules.h"

namespace saddle {

struct MatchOption {
  const char* name;
  const char* value;  // Null for a flag, whose value is then "true".
  const char* help;
  absl::Status (*read)(const std::string& text, Rules& rules);
};

// For the command line and for plans, in the order of the help.
absl::Span<const MatchOption> AllMatchOptions();

// The match options that the user gave, by name and as written.
using MatchOptions = std::map<std::string, std::string>;

// Any process can read a command line, and some options are secret. So sweeps and the Python
// package pass a match's options in this variable, which is private to them, as a JSON object. A
// sweep's `seed` lists one for each replica.
inline constexpr const char* kOptionsVariable = "SADDLE_PRIVATE_OPTIONS";

// Errors name the option.
absl::StatusOr<Rules> ReadRules(const MatchOptions& options);

// A whole number from 1 to `most`.
absl::StatusOr<size_t> ReadCountOption(const char* name, const std::string& text, size_t most);

// Whether matches with these options can be replicas. A time limit, which is also one of the
// default ways to stop, would give a replica less play the larger its group.
bool SuitsReplicas(const MatchOptions& options);

// Refuses options that do not suit the game, and puts the noise in its units. Errors name the
// option.
absl::Status FitRules(Rules& rules, const Game& game);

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
