// The lane: a faster transport than gRPC, over memory that the referee shares with one client.

#ifndef SADDLE_COMMON_WIRE_LANE_H_
#define SADDLE_COMMON_WIRE_LANE_H_

#include <google/protobuf/message_lite.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "saddle/common/system/files.h"
#include "saddle/common/system/processors.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// One end of a lane: two rings of bytes in a file in memory, which the referee shares with one
// player. Each message is its length in four bytes, and then itself. docs/protocol.md gives the
// layout.
//
// The other end may write anything anywhere at any time. So this end keeps its own positions to
// itself, checks the other's each time that it reads one, and the referee copies a message out
// before it parses it. The file's size is sealed. Only Sleep blocks.
//
// The referee sets its flag when it writes its counts, and not when it sleeps: how often it sleeps
// would show how many blocks the opponent sends.
class Lane {
 public:
  static constexpr size_t kRingBytes = 1 << 20;

  // The referee's end.
  static absl::StatusOr<std::unique_ptr<Lane>> Create(const std::string& name);
  // The player's end. `path` is opened only if its link reads `link`.
  static absl::StatusOr<std::unique_ptr<Lane>> Open(const std::string& path,
                                                    const std::string& link);

  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane();

  // The referee's descriptor, and what a link to that reads.
  const Descriptor& file() const { return file_; }
  const std::string& link() const { return link_; }

  // False if the message has to wait for room. One too long ever to fit is taken, and leaves piece
  // by piece in calls of Flush.
  bool Send(const google::protobuf::MessageLite& message);
  void Flush();
  // Whether a message is waiting or leaving.
  bool sending() const { return wanted_room_ > 0; }

  // False until the whole of a message has come. RESOURCE_EXHAUSTED for one that is longer than
  // `max_bytes`, and INVALID_ARGUMENT for a lane or a message that is damaged.
  absl::StatusOr<bool> Receive(google::protobuf::MessageLite& message, uint64_t max_bytes);

  // Whether Send, Flush or Receive could get further, or the lane is closed.
  bool Ready() const;
  // Until that may be so of one of the lanes, which are one or two, or for `patience`. Before Linux
  // 5.16 only the first can end the sleep.
  static void Sleep(absl::Span<Lane* const> lanes, std::chrono::duration<double> patience);

  // The referee's word that it will write no more.
  void Close();
  bool closed() const;

 private:
  struct Counters;

  Lane(Descriptor file, char* memory, bool referee);

  static absl::StatusOr<std::unique_ptr<Lane>> Map(Descriptor file, bool referee);
  size_t Room() const;
  void Publish();
  void Advance(size_t bytes);
  std::chrono::duration<double> NextNap();

  Descriptor file_;
  std::string link_;
  char* memory_;
  Counters* own_;
  Counters* other_;
  char* out_ring_;
  const char* in_ring_;
  bool referee_;
  // Bytes since the lane began.
  uint64_t written_ = 0;
  uint64_t read_ = 0;
  uint64_t published_read_ = 0;
  int naps_ = 0;  // Since bytes last came.

  std::string outgoing_;
  size_t sent_ = 0;
  size_t wanted_room_ = 0;
  std::string incoming_;
};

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
  bool Read(google::protobuf::MessageLite& response);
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

#endif  // SADDLE_COMMON_WIRE_LANE_H_
