// The files in a match's folder: their names, and how they are read back.

#ifndef SADDLE_SERVER_RESULTS_STORED_H_
#define SADDLE_SERVER_RESULTS_STORED_H_

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "saddle/common/seat.h"
#include "saddle/common/system/files.h"
#include "saddle/server/match/scores.h"
#include "saddle/server/text/json.h"

namespace saddle {

// What a match's folder holds.
inline constexpr int kResultFormat = 1;
inline constexpr std::array kResultFiles = {"result.json", "trace.csv",       "path.csv",
                                            "report.html", "row_records.csv", "column_records.csv"};
// What each player and a payoff program printed, if anything.
inline constexpr PerSeat<const char*> kLogFiles = {"row.log", "column.log"};
inline constexpr const char* kPayoffLogFile = "payoff.log";

// A sweep's folder has a file whose name starts with this while its summary.csv lists results that
// have been moved aside.
inline constexpr const char* kOutdatedMark = ".outdated-";
std::vector<Path> OutdatedMarks(const Path& sweep);
// This lists the results in a sweep's folder that are out of date, or of an earlier plan.
inline constexpr const char* kLeftOutFile = ".left-out";
// In a sweep's folder: the number from which the seeds of player programs are derived.
inline constexpr const char* kSecretSeedFile = "secret_seed.txt";

TraceRow UnknownScores();

// A result.json, read back. docs/matches.md explains its keys. Only those on which some decision
// rests have a field here.
struct StoredResult {
  struct Decision {
    std::string label;
    double reach;
    std::vector<std::string> actions;
    std::vector<double> probabilities;
  };
  struct Player {
    std::string name;
    std::string set;
    std::vector<std::string> labels;
    // Empty if no round was played.
    std::vector<double> action;
    std::vector<Decision> behavior = {};
    std::string cost;
  };

  // `name` is the file's, for errors.
  static absl::StatusOr<StoredResult> Parse(const std::string& name, absl::string_view json);
  static absl::StatusOr<StoredResult> Read(const Path& folder);
  // Stands for a match that has left none.
  static StoredResult Missing(const std::string& status, const std::string& reason);

  // The rows of the folder's trace that have gaps, in rounds or in steps as this result counts.
  absl::StatusOr<std::vector<TraceRow>> CountedTrace(const Path& folder) const;

  // Whether a player or the payoff function has kept it from finishing. Statistics rank it worst.
  bool has_failed() const { return status != "finished" && ending != "signal"; }

  // An error that names a table of the folder that is missing or cut short.
  absl::Status CheckTables(const Path& folder) const;

  // Every key but the two seats', for the pages and tables that pass them on. Those that an earlier
  // release lacked have their defaults.
  Json json = {};
  std::string status;
  std::string ending;
  std::string reason;
  // "row", "column", or empty.
  std::string forfeited_by;
  bool diverged = false;
  std::string version;
  std::string caveat;
  std::string game;
  std::string game_digest;
  bool is_function = false;
  std::string command;
  uint64_t rounds = 0;
  bool counts_steps = false;
  // NaN where no round was played, or where the game or an earlier release has no such score.
  TraceRow scores = UnknownScores();
  Score slope_of = kGap;  // Its main gap.
  bool is_rescaled = false;
  double spread = 1;
  // The noise, the feedback and so on, in words. Matches that differ in these share no curve.
  std::string conditions;
  PerSeat<Player> players;
  // The number of lines in each table, by its file's name. Empty for an earlier release's result.
  std::map<std::string, size_t> lines = {};
};

// Intervals of rounds, each as its two ends.
using Spans = std::vector<std::array<uint64_t, 2>>;
// The same rounds, in order and with no overlap.
Spans Union(Spans spans);
// The intervals between rows of the trace in which some rounds were sampled in bulk.
Spans BulkSpans(const std::vector<TraceRow>& trace);

// The folder's path.csv.
struct StoredPath {
  static absl::StatusOr<StoredPath> Read(const Path& folder);

  std::vector<uint64_t> rounds;
  // For each coordinate, its value at each of those rounds. Empty for a seat that was left out.
  PerSeat<std::vector<std::vector<double>>> coordinates;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_STORED_H_
