// The processors and the memory that this process may use, their vector instructions, a parallel
// loop over them, and brief busy-waiting.

#ifndef SADDLE_COMMON_SYSTEM_PROCESSORS_H_
#define SADDLE_COMMON_SYSTEM_PROCESSORS_H_

#include <chrono>
#include <climits>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "saddle/common/system/files.h"

// Compiles a function for each instruction set, and chooses one at run time. All give the same
// bits, since the build allows no reordering or fusing of floating-point operations.
#if defined(__x86_64__) && !defined(__clang__)
#define SADDLE_VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#define SADDLE_WIDE_VECTOR_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SADDLE_VECTOR_CLONES
#define SADDLE_WIDE_VECTOR_CLONES
#endif

namespace saddle {

// Those that this process should use. Its affinity, a Slurm allocation or a container's quota may
// each allow fewer than the machine has.
int CountProcessors();

// The processors' worth of time that this process's control group and all those above it allow, in
// either version of cgroups; infinite if none has a quota. `root` holds proc/ and sys/.
double ProcessorQuota(const Path& root = "/");

// The bytes that this process may use: the machine's, or fewer under a limit of its own or of its
// control group.
double MemoryLimit();

// Calls work(0) to work(count − 1) in any order, on a thread for each processor, but on no more
// than `most_threads`. The calling thread is one of them. It asks `go_on` after each of its own
// calls, and once that is false no more are started.
void InParallel(
    size_t count, absl::FunctionRef<void(size_t)> work, size_t most_threads = SIZE_MAX,
    absl::FunctionRef<bool()> go_on = [] { return true; });

// The first part of a wait for another process: it polls, and yields the processor between polls.
// An answer that comes within microseconds is then seen without the cost of a sleep and a wake.
//
// It does not poll after a wait that was long, so an idle process stays idle. Nor does it for a
// while after yields that were long: those gave a whole time slice to a process that does not yield
// back, and a sleeper would have been woken ahead of it.
//
// `most_yields` is for the referee on two processors. The kernel may give it one to itself, while
// the two players take turns on the other, and sees no fault in that. So a referee whose yields run
// out for most of the time moves to the players' processor, from which the kernel then takes one of
// the three.
class Spinner {
 public:
  explicit Spinner(int most_yields = INT_MAX) : most_yields_(most_yields) {}

  // True if `ready` came true. If not, the caller should sleep, and call Done when its wait is
  // over.
  bool Spin(absl::FunctionRef<bool()> ready);
  void Done();

 private:
  using Time = std::chrono::steady_clock::time_point;

  int most_yields_;
  bool waiting_ = false;
  bool brief_ = true;  // Whether the last wait was short.
  Time start_;
  // The time lost in long yields, less a share of all the time that has passed.
  std::chrono::steady_clock::duration lost_{};
  Time counted_;
  Time resting_until_;
  // Whether this wait has had all its yields, and the time that such waits have taken of late.
  bool is_fruitless_ = false;
  std::chrono::steady_clock::duration fruitless_{};
  Time fruitless_since_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_PROCESSORS_H_
