#include "saddle/server/net/lane_transport.h"

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "saddle/common/system/processors.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

// How long the streams go unheard while the lanes are busy.
constexpr auto kStreamInterval = std::chrono::milliseconds(10);

// On two processors, a referee that polls on and on has one to itself, while the two players take
// turns on the other. The kernel sees no fault in that, until the referee sleeps.
Spinner MakeSpinner() { return CountProcessors() < 3 ? Spinner(/*most_yields=*/12) : Spinner(); }

}  // namespace

LaneTransport::LaneTransport(Transport& transport, const PerSeat<std::string>& tokens,
                             bool offer_lanes)
    : transport_(transport), spinner_(MakeSpinner()) {
  if (!offer_lanes) return;
  for (const Seat seat : kSeats) {
    auto lane = Lane::Create(
        absl::StrCat("saddle-lane-", ToHex(Sha256("lane/" + tokens[seat])).substr(0, 32)));
    if (lane.ok()) slots_[seat].lane = *std::move(lane);
  }
}

std::optional<v1::Lane> LaneTransport::Offer(Seat seat, StreamId stream,
                                             uint64_t max_message_bytes) {
  Slot& slot = slots_[seat];
  if (!slot.lane || slot.stream || !transport_.IsLocal(stream)) return std::nullopt;
  slot.stream = stream;
  slot.max_message_bytes = max_message_bytes;
  v1::Lane offer;
  offer.set_path(slot.lane->path(slot.holder));
  offer.set_link(slot.lane->link());
  return offer;
}

bool LaneTransport::Enter(StreamId stream) {
  return std::ranges::any_of(kSeats, [&](Seat seat) {
    Slot& slot = slots_[seat];
    return slot.lane && slot.stream == stream && !std::exchange(slot.entered, true);
  });
}

LaneTransport::Slot* LaneTransport::Find(std::optional<StreamId> stream) {
  for (const Seat seat : kSeats) {
    if (slots_[seat].entered && slots_[seat].stream == stream) return &slots_[seat];
  }
  return nullptr;
}

const Transport::Event* LaneTransport::Next(Seconds patience,
                                            const PerSeat<std::optional<StreamId>>& awaited) {
  if (!slots_.row.entered && !slots_.column.entered)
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
  for (const Seat seat : kSeats) {
    const Slot& slot = slots_[seat];
    if (slot.entered && (awaited[seat] || slot.lane->sending())) lanes.push_back(slot.lane.get());
    on_stream = on_stream || !slot.entered;
  }
  if (Find(awaited.row) == nullptr && Find(awaited.column) == nullptr) {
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
    if (event->kind == Transport::Event::Kind::kGone) {
      slot->gone = true;
      return PollLanes();
    }
    if (!event->request.ok() || !event->request->has_record()) {
      event->request = absl::InvalidArgumentError("a message came on the stream after EnterLane");
    }
  }
  event_ = *std::move(event);
  return true;
}

bool LaneTransport::PollLanes() {
  first_ = Opponent(first_);
  for (const Seat seat : {first_, Opponent(first_)}) {
    if (slots_[seat].entered) Flush(slots_[seat]);
  }
  for (const Seat seat : {first_, Opponent(first_)}) {
    if (!slots_[seat].entered || !Receive(slots_[seat])) continue;
    spinner_.Done();
    return true;
  }
  return false;
}

bool LaneTransport::Receive(Slot& slot) {
  if (!event_.request.ok()) event_.request.emplace();
  event_.stream = slot.stream.value_or(0);
  // Requests that come after Finish are dropped, but they are read, or their writer would wait.
  const absl::StatusOr<bool> received = slot.lane->Receive(*event_.request, slot.max_message_bytes);
  if (!slot.final_status && received.value_or(true)) {
    event_.kind = Transport::Event::Kind::kRequest;
    if (!received.ok()) event_.request = received.status();
    return true;
  }
  if (!received.ok() && !slot.gone) {  // Nothing more can be got through it.
    transport_.Finish(event_.stream, slot.final_status.value_or(received.status()));
    Close(slot);
    return false;
  }
  if (!slot.gone) return false;
  Close(slot);
  event_.kind = Transport::Event::Kind::kGone;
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

void LaneTransport::Send(StreamId stream, std::shared_ptr<const v1::PlayResponse> response) {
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
  for (const Seat seat : kSeats) {
    Slot& slot = slots_[seat];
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
