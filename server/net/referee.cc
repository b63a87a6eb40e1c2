#include "saddle/server/net/referee.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/net/signals.h"

namespace saddle {
namespace {

constexpr Seconds kTick{0.02};
constexpr std::chrono::microseconds kQuietTime{100};
// Once play has begun, the time limit does not excuse a seat that has been awaited this long: it
// must answer or forfeit.
constexpr Seconds kStall{2};
// Beyond this many timeouts, a player that says it is setting up is taken to hang.
constexpr double kSetUpTimeouts = 1000;
constexpr Seconds kLongMatch{3};

}  // namespace

Referee::Referee(Match& match, Transport& transport)
    : match_(match),
      transport_(transport),
      tokens_{FreshToken(), FreshToken()},
      lanes_(transport, {tokens_.row, tokens_.column}, match.rules().offer_lanes) {}

bool Referee::MostlyScores() const {
  const Seconds elapsed = play_began_ ? RunningTime() - *play_began_ : Seconds(0);
  return elapsed > kLongMatch && scoring_time_ > elapsed / 2;
}

Seconds Referee::Overtime() const {
  const std::optional<double>& limit = match_.rules().time_limit_seconds;
  if (!limit || !started_) return Seconds(-1);
  return RunningTime() - *started_ - Seconds(*limit);
}

void Referee::BeginPlay() {
  const Clock::duration spent = RunningTime() - std::exchange(started_, std::nullopt).value();
  match_.Survey();
  play_began_ = RunningTime();
  started_ = *play_began_ - spent;
}

void Referee::Disconnect(Seat seat) {
  if (const std::optional<StreamId> stream = seats_[seat].stream) lanes_.Cancel(*stream);
}

void Referee::Serve(const std::function<void(Clock::time_point)>& watch) {
  Clock::time_point checked;
  Clock::time_point polled;
  Clock::time_point last_housekeeping;
  const auto do_housekeeping = [&] {
    const Clock::time_point now = RunningTime();
    if (match_.is_scoring()) scoring_time_ += now - checked;
    watch(now);
    CheckClocks(now, now - std::exchange(checked, now));
    // A player whose pings went unanswered would take the referee for lost.
    if (now - polled < kTick) return;
    transport_.AnswerPings();
    polled = now;
  };
  match_.SetPollCallback(do_housekeeping);
  while (!match_.ending()) {
    const Transport::Event* event = lanes_.Next(kTick, Awaited());
    checked = polled = RunningTime();
    if (event != nullptr) Handle(*event);
    // After the first of a round's two blocks there is nothing to do yet.
    if (event != nullptr && checked - last_housekeeping < kQuietTime && Waits()) continue;
    last_housekeeping = checked;
    if (!play_began_ && !match_.ending() && !Waits()) BeginPlay();
    do {
      match_.Step();
      Deliver();
      do_housekeeping();
    } while (!match_.ending() && !Waits());
  }
  match_.SetPollCallback(nullptr);
}

// A seat with no stream is awaited on stream 0, which is nobody's.
LaneTransport::Awaited Referee::Awaited() const {
  LaneTransport::Awaited awaited;
  for (const Seat seat : kSeats) {
    if (match_.WaitsFor(seat)) awaited[IndexOf(seat)] = seats_[seat].stream.value_or(0);
  }
  return awaited;
}

void Referee::ShutDown(const std::function<bool(Seconds)>& go_on) {
  if (!ended_) ended_ = RunningTime();
  for (const Clock::time_point start = *ended_;;) {
    for (const Seat seat : kSeats) {
      SeatState& state = seats_[seat];
      if (!state.stream || std::exchange(state.told_of_end, true)) continue;
      auto end = std::make_shared<v1::PlayResponse>();
      end->mutable_end()->set_rounds(match_.answered_rounds(seat));
      lanes_.WithdrawOffer(*state.stream);
      lanes_.Send(*state.stream, std::move(end));
      if (!OwesRecords(seat)) lanes_.Finish(*state.stream, absl::OkStatus());
    }
    const Seconds waited = RunningTime() - start;
    if (!go_on(waited)) return;
    const Seconds patience = std::clamp(waited / 16, Seconds(0.001), kTick);
    if (const Transport::Event* event = lanes_.Next(patience, {})) Handle(*event);
  }
}

bool Referee::OwesRecords(Seat seat) const {
  const SeatState& state = seats_[seat];
  return state.join.sends_records() && !state.records_closed;
}

void Referee::TakeRecord(Seat seat, const v1::Record& record) {
  SeatState& state = seats_[seat];
  const bool last = record.name().empty();
  const absl::Status status = last ? absl::OkStatus() : state.records.Add(record, match_.rules());
  if (!last && status.ok()) return;
  state.records_closed = true;
  state.records_status = status;
  lanes_.Finish(state.stream.value_or(0), status);
}

void Referee::Handle(const Transport::Event& event) {
  const auto* seat =
      std::ranges::find(kSeats, event.stream, [&](Seat any) { return seats_[any].stream; });
  const bool is_whole = event.status.ok();
  if (event.is_gone) {
    if (seat != kSeats.end()) seats_[*seat].stream.reset();
  } else if (seat == kSeats.end()) {
    const absl::Status status = is_whole ? Admit(event.stream, event.request) : event.status;
    if (!status.ok()) lanes_.Finish(event.stream, status);
  } else if (ended_ && OwesRecords(*seat) && is_whole && event.request.has_record()) {
    TakeRecord(*seat, event.request.record());
  } else if (const absl::Status status = is_whole ? Take(*seat, event.request) : event.status;
             !status.ok()) {
    const bool is_step = is_whole && event.request.block().has_step();
    const absl::Status told = AtBlock(match_.next_round(*seat), is_step, status);
    ForfeitSeat(BadBlock(*seat, told), told);
  }
}

absl::Status Referee::Admit(StreamId stream, const v1::PlayRequest& request) {
  if (!request.has_join()) return absl::UnauthenticatedError("the first message must be a Join");
  const v1::Join& join = request.join();
  const PerSeat<bool> matches{SameToken(join.token(), tokens_.row),
                              SameToken(join.token(), tokens_.column)};
  if (!matches.row && !matches.column) {
    return absl::UnauthenticatedError("the token belongs to no seat");
  }
  const Seat seat = matches.row ? Seat::kRow : Seat::kColumn;
  if (match_.size() > 1 &&
      !(match_.rules().counts_steps ? join.takes_replica_steps() : join.takes_replicas())) {
    match_.End(Forfeit(seat, Cause::kNoReplicas, "cannot play replicas"));
    return absl::FailedPreconditionError("this match has replicas, and the player takes none");
  }
  RETURN_IF_ERROR(CheckReturn(seat, join));

  SeatState& state = seats_[seat];
  if (state.stream) {
    lanes_.Finish(*state.stream, absl::AbortedError("a resumed stream has taken this seat"));
    transport_.Dismiss(*state.stream);
  }
  state.stream = stream;
  state.told_of_end = false;
  if (!state.name) {  // Only the first Join restarts the clock, or rejoining could stall for ever.
    state.name = join.built_in() && join.name().empty()
                     ? DefaultLearner(match_.game(), match_.rules()).name
                     : Printable(WithoutToken(seat, join.name()));
    for (Scoreboard& board : match_.boards()) {
      if (join.assumes_unit_rewards()) board.RequireUnitRewards(seat, *state.name);
    }
    state.joined = RunningTime();
    state.awaited_since.reset();
    if (seats_[Opponent(seat)].name) started_ = RunningTime();
  }
  state.join = join;
  Welcome(seat);
  return absl::OkStatus();
}

void Referee::Welcome(Seat seat) {
  const SeatState& state = seats_[seat];
  const v1::Join& join = state.join;
  const StreamId stream = state.stream.value_or(0);
  auto welcome = std::make_shared<v1::PlayResponse>();
  *welcome->mutable_welcome() = match_.Welcome(seat, join.built_in() || join.wants_model());
  const uint64_t max_bytes = welcome->welcome().limits().max_message_bytes();
  transport_.Admit(stream, max_bytes);
  if (join.wants_lane() && match_.next_round(seat) == 0 && !match_.ending()) {
    if (const auto lane = lanes_.Offer(IndexOf(seat), stream, max_bytes))
      *welcome->mutable_welcome()->mutable_lane() = *lane;
  }
  for (uint64_t round = 0; OwesRecords(seat) && round < match_.rules().rounds;) {
    welcome->mutable_welcome()->add_trace_rounds(round = match_.rules().NextRow(round));
  }
  lanes_.Send(stream, std::move(welcome));
  for (const auto& answer : state.recent) {
    if (FirstRound(*answer) >= join.resume().answered_rounds()) lanes_.Send(stream, answer);
  }
}

absl::Status Referee::CheckReturn(Seat seat, const v1::Join& join) const {
  const SeatState& state = seats_[seat];
  if (!join.has_resume()) {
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

absl::Status Referee::Take(Seat seat, const v1::PlayRequest& request) {
  if (request.has_enter_lane()) {
    if (match_.next_round(seat) == 0 && lanes_.Enter(seats_[seat].stream.value_or(0)))
      return absl::OkStatus();
    return Invalid("EnterLane must come once, straight after a Welcome that offers a lane");
  }
  if (request.has_setting_up()) return NoteSetUp(seat, request.setting_up());
  if (!request.has_block()) return Invalid("every message after Join must be a Block");
  // An answer that has begun to leave may have been read already, so it no longer counts.
  const size_t in_flight =
      match_.Unanswered(seat) + lanes_.Backlog(seats_[seat].stream.value_or(0));
  const uint32_t limit = match_.rules().BlocksInFlight();
  if (in_flight >= limit && match_.next_round(seat) < match_.rules().rounds) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "more blocks are in flight than max_blocks_in_flight = ", limit, "; read an answer first"));
  }
  RETURN_IF_ERROR(match_.Submit(seat, request.block()));
  seats_[seat].awaited_since.reset();
  return absl::OkStatus();
}

absl::Status Referee::NoteSetUp(Seat seat, const v1::SettingUp& message) {
  if (match_.next_round(seat) > 0) return Invalid("SettingUp must come before the first block");
  SeatState& state = seats_[seat];
  state.set_up = Printable(WithoutToken(seat, message.progress()), 60);
  state.prefers_replicas = message.prefers_replicas();
  if (RunningTime() - state.joined < Seconds(kSetUpTimeouts * match_.rules().timeout_seconds))
    state.awaited_since.reset();
  return absl::OkStatus();
}

std::string Referee::WithoutToken(Seat seat, const std::string& text) const {
  return absl::StrReplaceAll(text, {{tokens_[seat], "[token]"}});
}

void Referee::Deliver() {
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    while (Answer answer = match_.TakeAnswer(seat)) {
      if (state.recent.size() == match_.rules().BlocksInFlight()) state.recent.pop_front();
      state.recent.push_back(std::move(answer));
      if (state.stream) lanes_.Send(*state.stream, state.recent.back());
    }
  }
}

void Referee::ForfeitSeat(const Ending& forfeit, const absl::Status& status) {
  if (match_.ending()) return;
  match_.End(forfeit);
  const Seat seat = forfeit.forfeited.value();
  SeatState& state = seats_[seat];
  state.told_of_end = state.records_closed = true;
  if (state.stream) lanes_.Finish(*state.stream, status);
}

// Time in which the referee was `busy` counts against no seat.
void Referee::CheckClocks(Clock::time_point now, Clock::duration busy) {
  const Rules& rules = match_.rules();
  bool stalled = false;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    if (!match_.WaitsFor(seat)) continue;
    state.awaited_since = state.awaited_since ? *state.awaited_since + busy : now;
    stalled = stalled || (match_.round() > 0 && now - *state.awaited_since > kStall);
    const double patience =
        rules.timeout_seconds + (match_.round() > 0 ? 0 : rules.join_grace_seconds);
    if (now - *state.awaited_since <= Seconds(patience)) continue;
    const std::string wait = absl::StrCat(patience, " s");
    const absl::Status status =
        absl::DeadlineExceededError(absl::StrCat("this seat sent no block for ", wait));
    if (!state.name && !seats_[Opponent(seat)].name) {
      match_.End({Cause::kNeverJoined, absl::StrCat("neither player joined within ", wait)});
    } else if (!state.name) {
      ForfeitSeat(Forfeit(seat, Cause::kNeverJoined, absl::StrCat("did not join within ", wait)),
                  status);
    } else if (state.stream) {
      ForfeitSeat(
          Forfeit(seat, Cause::kSilent,
                  absl::StrCat("sent no block for ", wait, " (the option timeout allows longer)")),
          status);
    } else {
      ForfeitSeat(
          Forfeit(seat, Cause::kAway,
                  absl::StrCat("lost its connection, or broke it with a huge message, and did "
                               "not return within ",
                               wait)),
          status);
    }
  }
  if (!stalled && rules.time_limit_seconds && Overtime() >= Seconds(0)) {
    match_.End({Cause::kTime,
                absl::StrCat("the time limit of ", *rules.time_limit_seconds, " s was reached",
                             match_.round() == 0 ? " before play began" : "")});
  }
}

}  // namespace saddle
