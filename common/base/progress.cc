#include "saddle/common/base/progress.h"

#include <mutex>

#include "absl/strings/str_cat.h"

namespace saddle {
namespace {

std::mutex progress_mutex;
std::string latest_progress;

}  // namespace

void NoteProgress(const char* task, int64_t done, int64_t total) {
  const std::scoped_lock lock(progress_mutex);
  latest_progress = absl::StrCat(task, ", ", done, " of ", total);
}

std::string LatestProgress() {
  const std::scoped_lock lock(progress_mutex);
  return latest_progress;
}

}  // namespace saddle
