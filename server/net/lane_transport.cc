#include "saddle/server/net/lane_transport.h"

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "saddle/common/system/processors.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

// How long the streams go unheard while the lanes are busy.
constexpr auto kStreamInterval = std::chrono::milliseconds(10);

}  // namespace

LaneTransport::LaneTransport(Transport& transport, const std::vector<std::string>& tokens,
                             bool offer_lanes)
    : transport_(transport),
      slots_(tokens.size()),
      spinner_(CountProcessors() < 3 ? Spinner(/*most_yields=*/12) : Spinner()) {
  for (size_t i = 0; offer_lanes && i < tokens.size(); ++i) {
    const std::string name = "saddle-lane-" + ToHex(Sha256("lane/" + tokens[i])).substr(0, 32);
    slots_[i].lane = Lane::Create(name).value_or(nullptr);
  }
}

std::optional<v1::Lane> LaneTransport::Offer(size_t client, StreamId stream,
                                             uint64_t max_message_bytes) {
  Slot& slot = slots_[client];
  if (!slot.lane || slot.stream || !transport_.IsLocal(stream)) return std::nullopt;
  slot.stream = stream;
  slot.max_message_bytes = max_message_bytes;
  v1::Lane offer;
  offer.set_path(slot.lane->file().path(slot.holder));
  offer.set_link(slot.lane->link());
  return offer;
}

bool LaneTransport::Enter(StreamId stream) {
  const auto slot = std::ranges::find(slots_, stream, &Slot::stream);
  return slot != slots_.end() && slot->lane && !std::exchange(slot->entered, true);
}

LaneTransport::Slot* LaneTransport::Find(std::optional<StreamId> stream) {
  const auto slot = std::ranges::find(slots_, stream, &Slot::stream);
  return slot != slots_.end() && slot->entered ? &*slot : nullptr;
}

const Transport::Event* LaneTransport::Next(Seconds patience, const Awaited& awaited) {
  if (std::ranges::none_of(slots_, &Slot::entered))
    return PollStreams(patience) ? &event_ : nullptr;
  if (const Clock::time_point now = Clock::now(); now >= streams_due_) {
    if (PollStreams(Seconds(0))) return &event_;
    streams_due_ = now + kStreamInterval;
  }
  if (PollLanes()) return &event_;

  // A player can tell whether the referee sleeps on its lane. So that depends on nothing but its
  // own blocks: whether they have all been played, and whether it has an answer yet to read.
  absl::InlinedVector<Lane*, 2> lanes;
  bool on_stream = false;
  for (size_t i = 0; i < slots_.size(); ++i) {
    const Slot& slot = slots_[i];
    if (slot.entered && (awaited[i] || slot.lane->sending())) lanes.push_back(slot.lane.get());
    on_stream = on_stream || !slot.entered;
  }
  if (Find(awaited[0]) == nullptr && Find(awaited[1]) == nullptr) {
    // A player that is reading a long answer should not wait for the rest.
    const bool sending = std::ranges::any_of(lanes, &Lane::sending);
    return PollStreams(sending ? std::min(patience, Seconds(0.002)) : patience) ? &event_ : nullptr;
  }
  // A seat that is still on its stream has writes to complete.
  if (on_stream && PollStreams(Seconds(0))) return &event_;
  if (!spinner_.Spin([&] { return std::ranges::any_of(lanes, &Lane::Ready); })) {
    Lane::Sleep(lanes, patience);
  }
  return PollLanes() ? &event_ : nullptr;
}

bool LaneTransport::PollStreams(Seconds patience) {
  std::optional<Transport::Event> event = transport_.Next(patience);
  if (!event) return false;
  if (Slot* slot = Find(event->stream)) {
    if (event->is_gone) {
      slot->gone = true;
      return PollLanes();
    }
    if (!event->status.ok() || !event->request.has_record())
      event->status = absl::InvalidArgumentError("a message came on the stream after EnterLane");
  }
  event_ = *std::move(event);
  return true;
}

bool LaneTransport::PollLanes() {
  first_ = (first_ + 1) % slots_.size();
  for (Slot& slot : slots_) {
    if (slot.entered) Flush(slot);
  }
  for (size_t turn = 0; turn < slots_.size(); ++turn) {
    Slot& slot = slots_[(first_ + turn) % slots_.size()];
    if (!slot.entered || !Receive(slot)) continue;
    spinner_.Done();
    return true;
  }
  return false;
}

bool LaneTransport::Receive(Slot& slot) {
  // Requests that come after Finish are dropped, but they are read, or their writer would wait.
  const absl::StatusOr<bool> received =
      transport_.is_for_payoff() ? slot.lane->Receive(event_.payoff_request, slot.max_message_bytes)
                                 : slot.lane->Receive(event_.request, slot.max_message_bytes);
  event_.stream = slot.stream.value_or(0);
  event_.status = received.status();
  event_.is_gone = false;
  if (!slot.final_status && received.value_or(true)) return true;
  if (!received.ok() && !slot.gone) {  // Nothing more can be got through it.
    transport_.Finish(event_.stream, slot.final_status.value_or(received.status()));
    Close(slot);
    return false;
  }
  if (!slot.gone) return false;
  Close(slot);
  event_.is_gone = true;
  return true;
}

void LaneTransport::Flush(Slot& slot) {
  slot.lane->Flush();
  while (!slot.backlog.empty() && slot.lane->Send(*slot.backlog.front())) slot.backlog.pop_front();
  if (!slot.final_status || slot.lane->sending() || slot.gone) return;
  transport_.Finish(slot.stream.value_or(0), *slot.final_status);
  Close(slot);
}

void LaneTransport::Close(Slot& slot) {
  slot.lane->Close();
  slot.lane.reset();
  slot.entered = false;
  slot.backlog.clear();
}

void LaneTransport::Send(StreamId stream,
                         std::shared_ptr<const google::protobuf::MessageLite> response) {
  Slot* slot = Find(stream);
  if (slot == nullptr) {
    transport_.Send(stream, std::move(response));
  } else if (!slot->final_status) {
    slot->backlog.push_back(std::move(response));
    Flush(*slot);
  }
}

size_t LaneTransport::Backlog(StreamId stream) {
  const Slot* slot = Find(stream);
  return slot == nullptr ? transport_.Backlog(stream) : slot->backlog.size();
}

void LaneTransport::WithdrawOffer(StreamId stream) {
  for (Slot& slot : slots_) {
    if (slot.lane && slot.stream == stream && !slot.entered) Close(slot);
  }
}

void LaneTransport::Finish(StreamId stream, const absl::Status& status) {
  Slot* slot = Find(stream);
  if (slot == nullptr) {
    WithdrawOffer(stream);
    transport_.Finish(stream, status);
  } else if (!slot->final_status) {
    slot->final_status = status;
    Flush(*slot);
  }
}

void LaneTransport::Cancel(StreamId stream) {
  if (Slot* slot = Find(stream)) slot->final_status = absl::CancelledError();
  transport_.Cancel(stream);
}

}  // namespace saddle
