#include "saddle/player/client/lane_link.h"

#include <limits>

namespace saddle {

void LaneLink::Write(const v1::PlayRequest& request) {
  if (lane_->sending() || !backlog_.empty()) {
    backlog_.push_back(request);
  } else {
    lane_->Send(request);
  }
}

bool LaneLink::Read(v1::PlayResponse& response) {
  constexpr std::chrono::milliseconds kNap{100};
  if (++reads_ % 1024 == 0) quiet_ = stream_is_quiet_();
  while (true) {
    const bool over =
        !quiet_ || lane_->closed();  // Before the last look, so that nothing is missed.
    for (; lane_->Flush() && !backlog_.empty(); backlog_.pop_front()) lane_->Send(backlog_.front());
    const absl::StatusOr<bool> received = lane_->Receive(response, std::numeric_limits<int>::max());
    if (received.value_or(false)) {
      spinner_.Done();
      return true;
    }
    status_ = received.status();
    if (over || !status_.ok()) return false;
    if (spinner_.Spin([&] { return lane_->Ready(); })) continue;
    lane_->Sleep(kNap);
    if (!lane_->Ready()) quiet_ = stream_is_quiet_();
  }
}

}  // namespace saddle
