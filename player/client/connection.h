// A player's connection to the referee: its environment variables, and a gRPC stream that can
// switch to shared memory.

#ifndef SADDLE_PLAYER_CLIENT_CONNECTION_H_
#define SADDLE_PLAYER_CLIENT_CONNECTION_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "saddle/v1/referee.pb.h"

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

// One Play stream, on a connection of its own.
class Connection {
 public:
  // A referee that cannot be reached shows as a stream that has ended.
  static std::unique_ptr<Connection> Open(const Environment& environment);

  virtual ~Connection() = default;

  // Moves the messages to the lane that Welcome offered, if that is on this machine.
  virtual void TryLane(const v1::Lane& offer) = 0;

  // If the stream has ended, the next Read says so.
  virtual void Write(const v1::PlayRequest& request) = 0;
  // False when the stream has ended.
  virtual bool Read(v1::PlayResponse& response) = 0;
  // Why it ended. Call it once, after Read has failed.
  virtual absl::Status Finish() = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_CONNECTION_H_
