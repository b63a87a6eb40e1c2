// The limit that the machine sets on a learner that needs an answer every round: a referee and two
// players, as three processes that poll shared memory, yield between polls, and compute nothing.
//
//   bare_lane ROUNDS

#include <sched.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>

namespace {

struct Mailbox {
  alignas(128) std::atomic<int64_t> played;
  alignas(128) std::atomic<int64_t> paid;
};

void Await(const std::atomic<int64_t>& counter, int64_t round) {
  while (counter.load(std::memory_order_acquire) < round) sched_yield();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const int64_t rounds = std::strtoll(argv[1], nullptr, 10);
  auto& seats = *static_cast<std::array<Mailbox, 2>*>(mmap(
      nullptr, 2 * sizeof(Mailbox), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  for (Mailbox& seat : seats) {
    const pid_t child = fork();
    if (child < 0) return 1;
    if (child > 0) continue;
    for (int64_t round = 1; round <= rounds; ++round) {
      seat.played.store(round, std::memory_order_release);
      Await(seat.paid, round);
    }
    return 0;
  }
  for (int64_t round = 1; round <= rounds; ++round) {
    for (const Mailbox& seat : seats) Await(seat.played, round);
    for (Mailbox& seat : seats) seat.paid.store(round, std::memory_order_release);
  }
  while (wait(nullptr) > 0) {
  }
}
