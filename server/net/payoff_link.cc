#include "saddle/server/net/payoff_link.h"

#include <cstring>

#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/net/signals.h"

namespace saddle {
namespace {

constexpr Seconds kWatchInterval{0.01};
constexpr uint64_t kMaxAnswerBytes = 4 << 20;
// A program whose stream has broken has usually died, and its exit status says more.
constexpr Seconds kTimeToExit{0.5};

void Pack(const PointColumns& points, std::string& bytes) {
  bytes.assign(reinterpret_cast<const char*>(points.data()), points.size() * sizeof(double));
}

absl::Status Unpack(const std::string& bytes, Index count, Vector& numbers) {
  if (bytes.size() != count * sizeof(double)) {
    return Invalid("returned ", static_cast<double>(bytes.size()) / sizeof(double), " payoffs for ",
                   count, " pairs");
  }
  numbers.resize(count);
  if (count > 0) std::memcpy(numbers.data(), bytes.data(), bytes.size());
  return absl::OkStatus();
}

}  // namespace

absl::Status PayoffLink::Listen(Transport::Options options, const Rules& rules, Watch watch) {
  options.for_payoff = true;
  ASSIGN_OR_RETURN(transport_, Transport::Listen(options));
  rules_ = rules;
  watch_ = std::move(watch);
  token_ = FreshToken();
  lanes_ = std::make_unique<LaneTransport>(*transport_, std::vector{token_}, rules.offer_lanes);
  opened_ = RunningTime();
  return absl::OkStatus();
}

void PayoffLink::Poll() {
  while (lanes_ && Hear(Seconds(0))) {
  }
}

bool PayoffLink::Hear(Seconds patience) {
  const Transport::Event* event = lanes_->Next(patience, {awaits_answer_ ? stream_ : std::nullopt});
  if (event == nullptr) return false;
  if (event->is_gone) {
    is_gone_ = is_gone_ || event->stream == stream_;
  } else if (event->stream == stream_) {
    Take(*event);
  } else if (const absl::Status status = Admit(*event); !status.ok()) {
    lanes_->Finish(event->stream, status);
  }
  return true;
}

absl::Status PayoffLink::Admit(const Transport::Event& event) {
  const v1::PayoffJoin& join = event.payoff_request.join();
  if (!event.status.ok() || !SameToken(join.token(), token_))
    return absl::UnauthenticatedError("the first message must have the payoff program's token");
  if (stream_) return absl::AlreadyExistsError("a payoff program has joined already");
  stream_ = event.stream;
  stage_ = Stage::kReady;
  transport_->Admit(event.stream, kMaxAnswerBytes);
  if (is_closed_) {
    Close();
  } else if (const auto lane = join.wants_lane() ? lanes_->Offer(0, event.stream, kMaxAnswerBytes)
                                                 : std::nullopt) {
    auto offer = std::make_shared<v1::ServeResponse>();
    *offer->mutable_lane() = *lane;
    lanes_->Send(event.stream, std::move(offer));
    stage_ = Stage::kOfferedLane;
  }
  return absl::OkStatus();
}

void PayoffLink::Take(const Transport::Event& event) {
  const v1::ServeRequest& request = event.payoff_request;
  if (!event.status.ok()) {
    failure_.Update(Invalid("sent a bad message: ", event.status.message()));
    lanes_->Finish(event.stream, event.status);  // A damaged lane would fail again and again.
  } else if (stage_ == Stage::kOfferedLane && request.has_entered_lane()) {
    if (request.entered_lane()) lanes_->Enter(event.stream);
    stage_ = Stage::kReady;
  } else if (std::exchange(awaits_answer_, false)) {
    answer_ = &request;
  } else {
    failure_.Update(Invalid("sent a message that was no answer to the referee's last"));
  }
}

// For the program to join if it has not, and otherwise for its answer.
absl::Status PayoffLink::Await(Clock::time_point start) {
  const bool has_joined = stage_ == Stage::kReady;
  const double patience = rules_.timeout_seconds + (has_joined ? 0 : rules_.join_grace_seconds);
  const auto is_over = [&] { return (stage_ == Stage::kReady && !awaits_answer_) || has_failed(); };
  std::optional<Clock::time_point> gone_since;
  for (Clock::time_point watched = start; !is_over();) {
    if (Hear(kWatchInterval) && is_over()) break;
    const Clock::time_point now = RunningTime();
    if (now - watched < kWatchInterval) continue;
    watched = now;
    const absl::Status status = watch_(true);
    // It may have answered just before it exited.
    while (!is_over() && Hear(Seconds(0))) {
    }
    if (is_over()) break;
    if (!status.ok() && !has_joined && !absl::IsCancelled(status))
      return absl::UnavailableError(absl::StrCat(status.message(), " before it had joined"));
    RETURN_IF_ERROR(status);
    if (is_gone_ && !gone_since) gone_since = now;
    if (gone_since && now - *gone_since > kTimeToExit)
      return absl::AbortedError("lost its connection");
    if (now - start > Seconds(patience)) {
      return absl::Status(
          has_joined ? absl::StatusCode::kDeadlineExceeded : absl::StatusCode::kUnavailable,
          absl::StrCat(has_joined ? "gave no answer for " : "did not join within ", patience,
                       " s (the option ", has_joined ? "timeout" : "join_grace",
                       " allows longer)"));
    }
  }
  return failure_;
}

absl::Status PayoffLink::Exchange(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) {
  if (stage_ != Stage::kReady) RETURN_IF_ERROR(Await(opened_));
  const Clock::time_point start = RunningTime();
  if (start - watched_ > kWatchInterval) {
    watched_ = start;
    RETURN_IF_ERROR(watch_(false));
  }
  const Index count = pairs.row.cols();
  v1::Pairs& question = *question_->mutable_pairs();
  question.set_count(count);
  Pack(pairs.row, *question.mutable_row_actions());
  Pack(pairs.column, *question.mutable_column_actions());
  if (lanes_->Backlog(stream_.value()) > 0)
    return Invalid("has not read the referee's last message");
  lanes_->Send(stream_.value(), question_);
  awaits_answer_ = true;
  RETURN_IF_ERROR(Await(start));
  Pace(count, RunningTime() - start);
  if (answer_->has_error()) return Invalid("failed: ", Printable(answer_->error(), 500));
  RETURN_IF_ERROR(Unpack(answer_->payoffs().row(), count, payoffs.row));
  const std::string& column = answer_->payoffs().column();
  return Unpack(column, column.empty() ? 0 : count, payoffs.column);
}

absl::Status PayoffLink::Evaluate(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) {
  const Index count = pairs.row.cols();
  if (failure_.ok() && count <= most_pairs_)
    failure_ = Exchange(pairs, payoffs);
  else if (failure_.ok())
    failure_ = ExchangeInParts(pairs, payoffs);
  return failure_;
}

absl::Status PayoffLink::ExchangeInParts(const PerSeat<PointColumns>& pairs,
                                         PerSeat<Vector>& payoffs) {
  const Index count = pairs.row.cols();
  payoffs = {Vector(count), Vector(count)};
  PerSeat<Vector> part;
  for (Index first = 0; first < count; first += part.row.size()) {
    const auto some = [&](const PointColumns& all) {
      return PointColumns(all.col(first).data(), all.rows(), std::min(most_pairs_, count - first));
    };
    RETURN_IF_ERROR(Exchange({some(pairs.row), some(pairs.column)}, part));
    if (first == 0 && part.column.size() == 0) payoffs.column.resize(0);
    if ((part.column.size() == 0) != (payoffs.column.size() == 0))
      return Invalid("returned a payoff for each player in one call, and not in another");
    for (const Seat seat : kSeats) {
      if (part[seat].size() > 0) payoffs[seat].segment(first, part[seat].size()) = part[seat];
    }
  }
  return absl::OkStatus();
}

// A function whose time grows with the pairs gets calls of about a second, so that none outlasts
// the timeout or the time limit. The quickest call shows the time that any call takes.
void PayoffLink::Pace(Index count, Seconds time) {
  constexpr Seconds kSlow{0.5};
  constexpr double kFewestPairs = 16;
  const Seconds fixed = std::min(quickest_.value_or(Seconds(0)), time);
  quickest_ = std::min(quickest_.value_or(time), time);
  if (time - fixed < kSlow && count < most_pairs_) return;
  const double pairs = static_cast<double>(count) * std::max(2 * kSlow, fixed) / (time - fixed);
  most_pairs_ = static_cast<Index>(std::clamp(pairs, kFewestPairs, 1e9));
}

void PayoffLink::Close() {
  is_closed_ = true;
  if (stream_) lanes_->Finish(*stream_, absl::OkStatus());
}

}  // namespace saddle
