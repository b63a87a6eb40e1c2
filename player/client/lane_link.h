// Sends and receives a client's messages through shared memory, in place of gRPC.

#ifndef SADDLE_PLAYER_CLIENT_LANE_LINK_H_
#define SADDLE_PLAYER_CLIENT_LANE_LINK_H_

#include <deque>
#include <functional>
#include <memory>

#include "saddle/common/system/processors.h"
#include "saddle/common/wire/lane.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// A player's or a payoff program's end of a lane, with calls that wait. It is over when the referee
// closes it, or when `stream_is_quiet`, which is asked a few times a second, says that the stream
// has something to tell.
class LaneLink {
 public:
  LaneLink(std::unique_ptr<Lane> lane, std::function<bool()> stream_is_quiet)
      : lane_(std::move(lane)), stream_is_quiet_(std::move(stream_is_quiet)) {}

  // Never waits. What does not fit goes while Read waits, so neither end can wait for the other to
  // read.
  void Write(const google::protobuf::MessageLite& request);
  // False when the lane is over, and all that it held has been read.
  bool Read(absl::FunctionRef<bool(absl::string_view)> parse);
  bool Read(v1::PlayResponse& response);
  // An error if it was damaged.
  const absl::Status& status() const { return status_; }

 private:
  std::unique_ptr<Lane> lane_;
  std::function<bool()> stream_is_quiet_;
  std::deque<std::unique_ptr<google::protobuf::MessageLite>> backlog_;
  Spinner spinner_;
  uint64_t reads_ = 0;
  bool quiet_ = true;
  absl::Status status_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_LANE_LINK_H_
