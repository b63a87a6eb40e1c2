// The names of the files in a match's folder, and their format version.

#ifndef SADDLE_SERVER_RESULTS_FOLDER_H_
#define SADDLE_SERVER_RESULTS_FOLDER_H_

#include <array>

#include "saddle/common/seat.h"

namespace saddle {

// What a match's folder holds.
inline constexpr int kResultFormat = 1;
inline constexpr std::array kResultFiles = {"result.json", "trace.csv",       "path.csv",
                                            "report.html", "row_records.csv", "column_records.csv"};
// What each player and a payoff program printed, if anything.
inline constexpr PerSeat<const char*> kLogFiles = {"row.log", "column.log"};
inline constexpr const char* kPayoffLogFile = "payoff.log";
// In a sweep's folder: the number from which the seeds of player programs are derived.
inline constexpr const char* kSecretSeedFile = "secret_seed.txt";

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_FOLDER_H_
