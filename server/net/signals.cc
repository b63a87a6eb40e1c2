#include "saddle/server/net/signals.h"

#include <atomic>
#include <csignal>
#include <ctime>
#include <initializer_list>

namespace saddle {
namespace {

std::atomic<int> interrupts = 0;

std::chrono::nanoseconds ComputingTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { ++interrupts; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before{};
    sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN) {
      sigaction(signal, &action, nullptr);  // nohup still works.
    }
  }
  // These become errors of the write that caused them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

int Interrupts() { return interrupts; }

std::chrono::steady_clock::time_point RunningTime() {
  constexpr std::chrono::milliseconds kSampleInterval{10};  // ComputingTime is a system call.
  constexpr std::chrono::milliseconds kLongGap{250};
  const auto now = std::chrono::steady_clock::now();
  thread_local auto sampled = now;
  thread_local auto computed = ComputingTime();
  thread_local std::chrono::nanoseconds suspended{0};
  if (now - sampled > kSampleInterval) {
    const std::chrono::nanoseconds computing = ComputingTime();
    // The interval is allowed for so that the time never runs backward.
    const auto idle = now - sampled - (computing - computed) - kSampleInterval;
    if (idle > kLongGap) suspended += idle;
    sampled = now;
    computed = computing;
  }
  return now - suspended;
}

}  // namespace saddle
