#include "saddle/common/system/spinner.h"

#include <sched.h>

#include <algorithm>
#include <utility>

namespace saddle {
namespace {

constexpr std::chrono::microseconds kLongestSpin{400};
constexpr std::chrono::microseconds kLongYield{1000};
constexpr std::chrono::milliseconds kTolerableLoss{10};
constexpr std::chrono::milliseconds kRest{200};

}  // namespace

bool Spinner::Spin(absl::FunctionRef<bool()> ready) {
  if (waiting_) return false;
  Time now = start_ = std::chrono::steady_clock::now();
  for (int yields = 0;
       yields < most_yields_ && brief_ && now >= resting_until_ && now - start_ < kLongestSpin;
       ++yields) {
    sched_yield();
    const Time before = std::exchange(now, std::chrono::steady_clock::now());
    if (now - before > kLongYield) {
      lost_ = std::max(lost_ - (now - std::exchange(counted_, now)) / 2, {}) + (now - before);
      if (lost_ > kTolerableLoss) resting_until_ = now + kRest;
    }
    if (ready()) return true;
  }
  waiting_ = true;
  return false;
}

void Spinner::Done() {
  if (std::exchange(waiting_, false))
    brief_ = std::chrono::steady_clock::now() - start_ < 2 * kLongestSpin;
}

}  // namespace saddle
