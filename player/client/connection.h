// A player's gRPC connection to the referee, which can switch to shared memory on one machine.

#ifndef SADDLE_PLAYER_CLIENT_CONNECTION_H_
#define SADDLE_PLAYER_CLIENT_CONNECTION_H_

#include <memory>

#include "saddle/player/client/environment.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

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
