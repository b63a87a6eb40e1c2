// A parallel for-loop.

#ifndef SADDLE_COMMON_SYSTEM_PARALLEL_H_
#define SADDLE_COMMON_SYSTEM_PARALLEL_H_

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "saddle/common/system/processors.h"

namespace saddle {

// Calls work(0) to work(count − 1) in any order, on a thread for each processor.
template <typename Work>
void InParallel(size_t count, const Work& work) {
  std::atomic<size_t> next = 0;
  const auto take_turns = [&] {
    for (size_t i = next++; i < count; i = next++) work(i);
  };
  std::vector<std::future<void>> helpers(
      count < 2 ? 0 : std::min<size_t>(count, CountProcessors()) - 1);
  for (std::future<void>& helper : helpers) helper = std::async(std::launch::async, take_turns);
  take_turns();
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_PARALLEL_H_
