#include "saddle/common/base/progress.h"

#include <mutex>

#include "absl/strings/str_cat.h"

namespace saddle {
namespace {

struct Progress {
  const char* task = nullptr;
  int64_t done = 0;
  int64_t total = 0;
};

std::mutex progress_mutex;
Progress latest_progress;

}  // namespace

void NoteProgress(const char* task, int64_t done, int64_t total) {
  const std::scoped_lock lock(progress_mutex);
  latest_progress = {task, done, total};
}

std::string LatestProgress() {
  const std::scoped_lock lock(progress_mutex);
  const auto [task, done, total] = latest_progress;
  return task == nullptr ? "" : absl::StrCat(task, ", ", done, " of ", total);
}

}  // namespace saddle
