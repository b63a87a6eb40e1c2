// The referee's event loop, which connects the players' streams to a Match and enforces timeouts.

#ifndef SADDLE_SERVER_NET_REFEREE_H_
#define SADDLE_SERVER_NET_REFEREE_H_

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "saddle/server/match/match.h"
#include "saddle/server/match/scoreboard.h"
#include "saddle/server/net/lane_transport.h"

namespace saddle {

// A seat's number among the clients of a LaneTransport.
inline size_t IndexOf(Seat seat) { return static_cast<size_t>(seat); }

// Runs a match or its replicas over a transport: it seats the players, passes blocks and answers,
// replays what a broken stream lost, and keeps the clocks. All of it happens on the caller's
// thread.
class Referee {
 public:
  // Makes a fresh token for each seat.
  Referee(Match& match, Transport& transport);

  const PerSeat<std::string>& tokens() const { return tokens_; }
  LaneTransport& lanes() { return lanes_; }
  // What the player called itself; nothing if it has not joined.
  const std::optional<std::string>& player_name(Seat seat) const { return seats_[seat].name; }
  // What it last said of its set-up.
  const std::string& set_up(Seat seat) const { return seats_[seat].set_up; }

  bool PrefersReplicas(Seat seat) const { return seats_[seat].prefers_replicas; }
  // Whether checkpoints would have saved most of a long match's time. The players' set-up, up to
  // their first blocks, does not count.
  bool MostlyScores() const;

  // The latest that it has sent.
  const v1::Join& join(Seat seat) const { return seats_[seat].join; }
  // How far the match has run past its time limit; negative if it has not.
  Seconds Overtime() const;
  // Null unless all of them have come.
  const Records* records(Seat seat) const {
    return seats_[seat].records_status.ok() && !OwesRecords(seat) ? &seats_[seat].records : nullptr;
  }
  // An error if it has sent one that was refused.
  const absl::Status& records_status(Seat seat) const { return seats_[seat].records_status; }
  // Whether it has promised records, and not yet sent the last. They come during ShutDown.
  bool OwesRecords(Seat seat) const;

  // Returns when the match has ended. `watch` is told the time after each step of the match, and at
  // least every 20 ms while there is none; it may end the match.
  void Serve(const std::function<void(Clock::time_point)>& watch);

  // Breaks a seat's stream, as a network might.
  void Disconnect(Seat seat);

  // Tells the players that the match has ended, and serves their streams for as long as `go_on`
  // says, given the time since the first call. A player that is still writing cannot read End
  // unless it is served.
  void ShutDown(const std::function<bool(Seconds)>& go_on);
  // Whether a seat has a stream, and whether one has been sent End or an error.
  bool IsConnected(Seat seat) const { return seats_[seat].stream.has_value(); }
  bool WasToldOfEnd(Seat seat) const { return seats_[seat].told_of_end; }

 private:
  using StreamId = Transport::StreamId;

  struct SeatState {
    std::optional<std::string> name;
    v1::Join join;  // The latest.
    Clock::time_point joined;
    std::string set_up;
    std::optional<StreamId> stream;
    // The latest answers: as many as can have been in flight.
    std::deque<Answer> recent;
    // Since when the match has waited for this seat.
    std::optional<Clock::time_point> awaited_since;
    bool prefers_replicas = false;
    bool told_of_end = false;
    Records records;
    bool records_closed = false;
    absl::Status records_status;
  };

  bool Waits() const { return match_.WaitsFor(Seat::kRow) || match_.WaitsFor(Seat::kColumn); }
  LaneTransport::Awaited Awaited() const;
  void BeginPlay();
  void Handle(const Transport::Event& event);
  absl::Status Admit(StreamId stream, const v1::PlayRequest& request);
  void Welcome(Seat seat);
  absl::Status CheckReturn(Seat seat, const v1::Join& join) const;
  absl::Status Take(Seat seat, const v1::PlayRequest& request);
  void TakeRecord(Seat seat, const v1::Record& record);
  absl::Status NoteSetUp(Seat seat, const v1::SettingUp& message);
  std::string WithoutToken(Seat seat, const std::string& text) const;
  void Deliver();
  void ForfeitSeat(const Ending& forfeit, const absl::Status& status);
  void CheckClocks(Clock::time_point now, Clock::duration busy);

  Match& match_;
  Transport& transport_;
  PerSeat<std::string> tokens_;
  LaneTransport lanes_;  // Every message of a seat goes through this.
  PerSeat<SeatState> seats_;
  // When both had joined, moved on by the survey's time.
  std::optional<Clock::time_point> started_;
  std::optional<Clock::time_point> play_began_;  // When both had sent a block.
  std::optional<Clock::time_point> ended_;
  Seconds scoring_time_{0};
};

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_REFEREE_H_
