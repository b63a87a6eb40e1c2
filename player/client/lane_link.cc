#include "saddle/player/client/lane_link.h"

#include <limits>

namespace saddle {

void LaneLink::Write(const google::protobuf::MessageLite& request) {
  if (backlog_.empty() && lane_->Send(request)) return;
  backlog_.emplace_back(request.New())->CheckTypeAndMergeFrom(request);
}

bool LaneLink::Read(v1::PlayResponse& response) {
  return Read([&](absl::string_view bytes) { return ParseResponse(bytes, response); });
}

bool LaneLink::Read(absl::FunctionRef<bool(absl::string_view)> parse) {
  constexpr std::chrono::milliseconds kNap{100};
  if (++reads_ % 1024 == 0) quiet_ = stream_is_quiet_();
  while (true) {
    const bool over =
        !quiet_ || lane_->closed();  // Before the last look, so that nothing is missed.
    lane_->Flush();
    while (!backlog_.empty() && lane_->Send(*backlog_.front())) backlog_.pop_front();
    const absl::StatusOr<bool> received = lane_->Receive(parse, std::numeric_limits<int>::max());
    if (received.value_or(false)) {
      spinner_.Done();
      return true;
    }
    status_ = received.status();
    if (over || !status_.ok()) return false;
    if (spinner_.Spin([&] { return lane_->Ready(); })) continue;
    Lane::Sleep({lane_.get()}, kNap);
    if (!lane_->Ready()) quiet_ = stream_is_quiet_();
  }
}

}  // namespace saddle
