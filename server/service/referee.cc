#include "saddle/server/service/referee.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

constexpr Seconds kTick{0.02};
// Once play has begun, the time limit does not excuse a seat that has been awaited this long: it
// must answer or forfeit.
constexpr Seconds kStall{2};
// A newcomer pushes out the oldest stranger, so strangers cannot keep a player from joining.
constexpr size_t kMaxStrangers = 128;
constexpr Seconds kTimeToJoin{30};

uint64_t FirstRound(const v1::PlayResponse& answer) {
  return answer.has_rewards() ? answer.rewards().first_round() : answer.tallies().first_round();
}

}  // namespace

Referee::Referee(Match& match, Transport& transport)
    : match_(match), transport_(transport), tokens_{FreshToken(), FreshToken()} {}

void Referee::Disconnect(Seat seat) {
  if (const std::optional<StreamId> stream = seats_[seat].stream) transport_.Cancel(*stream);
}

void Referee::Serve(const std::function<void()>& watch) {
  Clock::time_point checked;
  Clock::time_point polled;
  const auto attend = [&] {
    watch();
    const Clock::time_point now = Clock::now();
    CheckClocks(now - std::exchange(checked, now));
    // A player whose pings went unanswered would take the referee for lost.
    if (now - polled < kTick) return;
    transport_.Breathe();
    polled = now;
  };
  match_.SetAttendant(attend);
  while (!match_.ending()) {
    std::optional<Transport::Event> event = transport_.Next(kTick);
    checked = polled = Clock::now();
    if (event) Handle(*std::move(event));
    for (bool played = true; played;) {
      played = match_.Step();
      Deliver();
      attend();
    }
  }
  match_.SetAttendant(nullptr);
}

void Referee::SeeOff(const std::function<bool(Seconds)>& go_on) {
  for (const Clock::time_point start = Clock::now();;) {
    for (const Seat seat : kSeats) {
      SeatState& state = seats_[seat];
      if (!state.stream || std::exchange(state.seen_off, true)) continue;
      auto end = std::make_shared<v1::PlayResponse>();
      end->mutable_end()->set_rounds(match_.answered_rounds(seat));
      transport_.Send(*state.stream, std::move(end));
      transport_.Finish(*state.stream, absl::OkStatus());
    }
    const Seconds waited = Clock::now() - start;
    if (!go_on(waited)) return;
    std::optional<Transport::Event> event =
        transport_.Next(std::clamp(waited / 16, Seconds(0.001), kTick));
    if (event) Handle(*std::move(event));
  }
}

void Referee::Handle(Transport::Event event) {
  const auto* seat =
      std::ranges::find(kSeats, event.stream, [&](Seat any) { return seats_[any].stream; });
  if (event.kind == Transport::Event::Kind::kOpened) {
    strangers_[event.stream] = Clock::now();
  } else if (event.kind == Transport::Event::Kind::kGone) {
    strangers_.erase(event.stream);
    if (seat != kSeats.end()) seats_[*seat].stream.reset();
  } else if (seat == kSeats.end()) {
    if (const absl::Status status = Admit(event.stream, event.request); !status.ok()) {
      transport_.Finish(event.stream, status);
    }
  } else if (const absl::Status status = Take(*seat, std::move(event.request)); !status.ok()) {
    const bool limit = absl::IsResourceExhausted(status);
    Expel(*seat, limit ? Cause::kOverLimit : Cause::kBadBlock,
          absl::StrCat(limit ? "went past a limit" : "sent a bad block", " at round ",
                       match_.next_round(*seat), ": ", status.message()),
          status);
  }
}

absl::Status Referee::Admit(StreamId stream, const absl::StatusOr<v1::PlayRequest>& request) {
  RETURN_IF_ERROR(request.status());
  if (!request->has_join()) return absl::UnauthenticatedError("the first message must be a Join");
  const v1::Join& join = request->join();
  const PerSeat<bool> matches{SameToken(join.token(), tokens_.row),
                              SameToken(join.token(), tokens_.column)};
  if (!matches.row && !matches.column) {
    return absl::UnauthenticatedError("the token belongs to no seat");
  }
  const Seat seat = matches.row ? Seat::kRow : Seat::kColumn;
  RETURN_IF_ERROR(CheckReturn(seat, join));

  SeatState& state = seats_[seat];
  if (state.stream) {
    transport_.Finish(*state.stream, absl::AbortedError("a resumed stream has taken this seat"));
    strangers_[*state.stream] = Clock::now();
  }
  strangers_.erase(stream);
  state.stream = stream;
  state.seen_off = false;
  if (!state.name) {  // Only the first Join restarts the clock, or rejoining could stall for ever.
    state.name = Printable(absl::StrReplaceAll(join.name(), {{tokens_[seat], "[token]"}}));
    state.awaited_since.reset();
    if (seats_[Opponent(seat)].name) started_ = Clock::now();
  }
  auto welcome = std::make_shared<v1::PlayResponse>();
  *welcome->mutable_welcome() = match_.Welcome(seat);
  transport_.SetMessageLimit(stream, welcome->welcome().limits().max_message_bytes());
  transport_.Send(stream, std::move(welcome));
  for (const auto& answer : state.recent) {
    if (FirstRound(*answer) >= join.resume().answered_rounds()) transport_.Send(stream, answer);
  }
  return absl::OkStatus();
}

absl::Status Referee::CheckReturn(Seat seat, const v1::Join& join) const {
  const SeatState& state = seats_[seat];
  if (!join.has_resume() || !match_.rules().offer_extensions) {
    if (!state.stream && match_.next_round(seat) == 0) return absl::OkStatus();
    return absl::AlreadyExistsError("this seat is taken");
  }
  const uint64_t round = join.resume().answered_rounds();
  const auto starts_there = [&](const auto& answer) { return FirstRound(*answer) == round; };
  if (round == match_.answered_rounds(seat) || std::ranges::any_of(state.recent, starts_there)) {
    return absl::OkStatus();
  }
  return Invalid("cannot resume at round ", round, ": no block in flight starts there");
}

absl::Status Referee::Take(Seat seat, absl::StatusOr<v1::PlayRequest> request) {
  RETURN_IF_ERROR(request.status());
  if (!request->has_block()) return Invalid("every message after Join must be a Block");
  // An answer that has begun to leave may have been read already, so it no longer counts.
  const size_t in_flight =
      match_.Unanswered(seat) + transport_.Backlog(seats_[seat].stream.value_or(0));
  const uint32_t limit = match_.rules().max_blocks_in_flight;
  if (in_flight >= limit && match_.next_round(seat) < match_.rules().rounds) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "more blocks are in flight than max_blocks_in_flight = ", limit, "; read an answer first"));
  }
  RETURN_IF_ERROR(match_.Submit(seat, std::move(*request->mutable_block())));
  seats_[seat].awaited_since.reset();
  return absl::OkStatus();
}

void Referee::Deliver() {
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    while (std::optional<v1::PlayResponse> answer = match_.TakeAnswer(seat)) {
      if (state.recent.size() == match_.rules().max_blocks_in_flight) state.recent.pop_front();
      state.recent.push_back(std::make_shared<const v1::PlayResponse>(*std::move(answer)));
      if (state.stream) transport_.Send(*state.stream, state.recent.back());
    }
  }
}

void Referee::Expel(Seat seat, Cause cause, const std::string& what_it_did,
                    const absl::Status& status) {
  if (match_.ending()) return;
  match_.End(Forfeit(seat, cause, what_it_did));
  SeatState& state = seats_[seat];
  state.seen_off = true;
  if (state.stream) transport_.Finish(*state.stream, status);
}

// Time in which the referee was `busy` counts against no seat.
void Referee::CheckClocks(Clock::duration busy) {
  const Clock::time_point now = Clock::now();
  const Rules& rules = match_.rules();
  bool stalled = false;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    if (!match_.WaitsFor(seat)) continue;
    state.awaited_since = state.awaited_since ? *state.awaited_since + busy : now;
    stalled = stalled || (match_.round() > 0 && now - *state.awaited_since > kStall);
    const double patience = rules.timeout_seconds + (state.name ? 0 : rules.join_grace_seconds);
    if (now - *state.awaited_since <= Seconds(patience)) continue;
    const std::string wait = absl::StrCat(patience, " s");
    const absl::Status status =
        absl::DeadlineExceededError(absl::StrCat("this seat sent no block for ", wait));
    if (!state.name) {
      Expel(seat, Cause::kNeverJoined, absl::StrCat("did not join within ", wait), status);
    } else if (state.stream) {
      Expel(seat, Cause::kSilent,
            absl::StrCat("sent no block for ", wait, " (--timeout allows longer)"), status);
    } else {
      Expel(seat, Cause::kAway,
            absl::StrCat(
                "lost its connection, or broke it with a huge message, and did not return within ",
                wait),
            status);
    }
  }
  if (started_ && !stalled && rules.time_limit_seconds &&
      now - *started_ >= Seconds(*rules.time_limit_seconds)) {
    match_.End({Cause::kTime,
                absl::StrCat("the time limit of ", *rules.time_limit_seconds, " s was reached",
                             match_.round() == 0 ? " before play began" : "")});
  }
  while (!strangers_.empty() &&
         (strangers_.size() > kMaxStrangers || now - strangers_.begin()->second > kTimeToJoin)) {
    transport_.Cancel(strangers_.begin()->first);
    strangers_.erase(strangers_.begin());
  }
}

}  // namespace saddle
