// The command `saddle check-player`, which tests a player program against the protocol.

#ifndef SADDLE_SERVER_RUN_CHECK_PLAYER_H_
#define SADDLE_SERVER_RUN_CHECK_PLAYER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/server/match/rules.h"

namespace saddle {

// `saddle check-player`: runs the command in a series of short matches against the real referee,
// and prints each rule as passed or failed. Returns the exit status.
absl::StatusOr<int> CheckPlayer(const std::vector<std::string>& command, const Rules& rules);

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_CHECK_PLAYER_H_
