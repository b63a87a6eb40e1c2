// Lets clients on the referee's machine exchange their messages through shared memory.

#ifndef SADDLE_SERVER_NET_LANE_TRANSPORT_H_
#define SADDLE_SERVER_NET_LANE_TRANSPORT_H_

#include <array>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "saddle/common/system/processors.h"
#include "saddle/common/wire/lane.h"
#include "saddle/server/net/transport.h"

namespace saddle {

// A transport whose streams can move to a lane of shared memory. A stream that has moved keeps its
// number, and its messages come and go as before.
//
// Its clients are numbered from 0: they are the row and the column player, or one payoff program.
class LaneTransport {
 public:
  using StreamId = Transport::StreamId;
  using Awaited = std::array<std::optional<StreamId>, 2>;

  // The lanes are made now, so that their paths do not depend on what any player does. A client's
  // lane is named after its token. Without `offer_lanes`, or if the system has none to give, there
  // are none.
  LaneTransport(Transport& transport, const std::vector<std::string>& tokens, bool offer_lanes);

  // A confined player cannot open the referee's descriptors. It inherits this one, and is then
  // offered its own copy.
  std::optional<int> LaneDescriptor(size_t client) const {
    return slots_[client].lane ? std::optional(slots_[client].lane->file().get()) : std::nullopt;
  }
  void SetHolder(size_t client, pid_t process) { slots_[client].holder = process; }

  // The client's lane, unless it has been offered before or the stream is from another machine.
  std::optional<v1::Lane> Offer(size_t client, StreamId stream, uint64_t max_message_bytes);
  // False if that stream has no offer open.
  bool Enter(StreamId stream);
  // Closes a lane that was offered and has not been entered. Its player may be waiting in it
  // already, with EnterLane still on its way, and would never see a last message on the stream.
  void WithdrawOffer(StreamId stream);

  // No one call can sleep on both kinds of stream, so this sleeps on the lanes if an `awaited`
  // stream is in one. That has an entry for each client. An event is valid until the next call.
  const Transport::Event* Next(Seconds patience, const Awaited& awaited);

  // As in Transport.
  void Send(StreamId stream, std::shared_ptr<const google::protobuf::MessageLite> response);
  size_t Backlog(StreamId stream);
  void Finish(StreamId stream, const absl::Status& status);
  void Cancel(StreamId stream);

 private:
  struct Slot {
    std::unique_ptr<Lane> lane;
    pid_t holder = getpid();
    std::optional<StreamId> stream;
    bool entered = false;
    bool gone = false;  // The stream is, but the lane may still hold requests.
    uint64_t max_message_bytes = 0;
    std::deque<std::shared_ptr<const google::protobuf::MessageLite>> backlog;
    std::optional<absl::Status> final_status;
  };

  Slot* Find(std::optional<StreamId> stream);
  void Flush(Slot& slot);
  void Close(Slot& slot);
  bool Receive(Slot& slot);
  bool PollLanes();
  bool PollStreams(Seconds patience);

  Transport& transport_;
  std::vector<Slot> slots_;
  size_t first_ = 0;  // The lanes take turns to be heard first.
  Spinner spinner_;
  Clock::time_point streams_due_;
  Transport::Event event_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_LANE_TRANSPORT_H_
