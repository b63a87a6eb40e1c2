// Reads the referee's address, the token and the seed from a player's environment variables.

#ifndef SADDLE_PLAYER_CLIENT_ENVIRONMENT_H_
#define SADDLE_PLAYER_CLIENT_ENVIRONMENT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace saddle {

// The SADDLE_ variables that tell a player where to play.
struct Environment {
  static absl::StatusOr<Environment> Read();

  std::string referee;
  // PEM certificates to trust. With none, the connection is not encrypted.
  std::optional<std::string> tls_roots;
  // The referee started this process, and will end it. So a referee that is silent has only been
  // suspended.
  bool supervised = false;
};

// These are read later, since the referee writes their files only once it listens.
absl::StatusOr<std::string> ReadToken();
absl::StatusOr<uint64_t> ReadSeed();

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_ENVIRONMENT_H_
