// The commands `saddle match`, `saddle referee` and `saddle check-player`, which host matches from
// start to end.

#ifndef SADDLE_SERVER_RUN_HOST_H_
#define SADDLE_SERVER_RUN_HOST_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/run/local_players.h"
#include "saddle/server/run/options.h"

namespace saddle {

// For a sweep alone: a player took replicas and then declined them, and nothing was recorded.
inline constexpr int kExitNoReplicas = 4;

struct RefereeOptions {
  std::string listen = "127.0.0.1:50051";
  std::string token_dir;
  std::optional<std::string> tls_certificate;
  std::optional<std::string> tls_key;
  bool plaintext = false;
};

// The commands that play one match or group, and record it. They return the exit status.

// `saddle match`: the referee in this process, and the players as its children.
absl::StatusOr<int> RunMatch(HostOptions options, PerSeat<PlayerChoice> players);

// `saddle referee`: the players come from elsewhere.
absl::StatusOr<int> RunReferee(const HostOptions& options, const RefereeOptions& referee);

// `saddle check-player`: runs the command in a series of short matches against the real referee,
// and prints each rule as passed or failed. Returns the exit status.
absl::StatusOr<int> CheckPlayer(const std::vector<std::string>& command, const Rules& rules);

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_HOST_H_
