// Copies a child process's output to the terminal and to a log of limited size.

#ifndef SADDLE_SERVER_PROCESS_OUTPUT_RELAY_H_
#define SADDLE_SERVER_PROCESS_OUTPUT_RELAY_H_

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "saddle/common/system/files.h"

namespace saddle {

// Takes what a child prints, on a thread of its own, so that the child never waits for a busy
// parent. However much that is, it holds a fixed amount in memory and on disk.
class OutputRelay {
 public:
  struct Options {
    // If set, each line goes on to standard error behind this.
    std::optional<std::string> label = std::nullopt;
    // If set, and if anything is printed, this new file gets the start and the end of it.
    Path log = {};
    // Shown as "[token]".
    std::string secret = {};
  };

  // The log holds this much of the start, and as much of the end.
  static constexpr size_t kKeptBytes = 256 << 10;

  // `source` is the reading end of a pipe.
  OutputRelay(Descriptor source, Options options);
  ~OutputRelay();

  // Adds a line of the parent's own.
  void Remark(const std::string& line);
  // The last few kilobytes.
  std::string Tail();

 private:
  // False once the pipe has closed.
  bool Drain();
  void Pass(size_t bytes);
  void Keep(absl::string_view text);
  void Log(absl::string_view text);

  Descriptor source_;
  Descriptor stop_;
  Options options_;
  std::mutex mutex_;
  std::string unfinished_;  // The start of a line.
  std::string tail_;
  uint64_t bytes_ = 0;
  std::optional<absl::StatusOr<GrowingFile>> log_;
  std::thread thread_;
};

// The text with `label` before each of its lines.
std::string Labelled(absl::string_view label, absl::string_view text);

}  // namespace saddle

#endif  // SADDLE_SERVER_PROCESS_OUTPUT_RELAY_H_
