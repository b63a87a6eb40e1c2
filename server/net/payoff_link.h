// Sends pairs of actions to a payoff program, and waits for their payoffs.

#ifndef SADDLE_SERVER_NET_PAYOFF_LINK_H_
#define SADDLE_SERVER_NET_PAYOFF_LINK_H_

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/net/lane_transport.h"

namespace saddle {

// The referee's end of the connection to a payoff program: see payoff.proto. It has a server of its
// own, so nothing that a player sends can reach it. Before Listen, Poll and Close do nothing.
class PayoffLink final : public PayoffProgram {
 public:
  // Is called every few milliseconds of a wait or of a series of calls, and told whether the
  // program is at work on one. An error ends the wait, and the link.
  using Watch = std::function<absl::Status(bool is_at_work)>;

  // The program has the rules' timeout for each call, and their join grace on top of that to join.
  absl::Status Listen(Transport::Options options, const Rules& rules, Watch watch);

  const std::string& token() const { return token_; }
  const Address& address() const { return transport_->address(); }
  bool has_failed() const { return !failure_.ok(); }

  // Lets the program join, and answers its pings. Call it often while no payoff is needed.
  void Poll();

  // Waits for the program to join, and then for its answer.
  absl::Status Evaluate(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) override;

  // Tells the program that the match has ended. It hears of that during later calls of Poll.
  void Close();
  bool is_connected() const { return stream_ && !is_gone_; }

 private:
  enum class Stage : uint8_t { kAwaited, kOfferedLane, kReady };

  absl::Status Exchange(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs);
  absl::Status ExchangeInParts(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs);
  void Pace(Index count, Seconds time);
  absl::Status Await(Clock::time_point start);
  // False if nothing has come within `patience`.
  bool Hear(Seconds patience);
  absl::Status Admit(const Transport::Event& event);
  void Take(const Transport::Event& event);

  std::unique_ptr<Transport> transport_;
  std::unique_ptr<LaneTransport> lanes_;
  Rules rules_;
  Watch watch_;
  std::string token_;
  Clock::time_point opened_;
  Clock::time_point watched_;  // When `watch_` was last called between two calls.
  Index most_pairs_ = std::numeric_limits<Index>::max();  // In one call.
  std::optional<Seconds> quickest_;

  std::optional<Transport::StreamId> stream_;
  Stage stage_ = Stage::kAwaited;
  bool is_gone_ = false;
  bool is_closed_ = false;
  absl::Status failure_;

  std::shared_ptr<v1::ServeResponse> question_ = std::make_shared<v1::ServeResponse>();
  const v1::ServeRequest* answer_ = nullptr;  // Valid until the next call of Hear.
  bool awaits_answer_ = false;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_PAYOFF_LINK_H_
