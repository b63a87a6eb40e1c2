#include "saddle/server/run/interrupts.h"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace saddle {
namespace {

std::atomic<int> interrupts = 0;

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

}  // namespace saddle
