// Starts child processes, relays their output, and makes sure that none outlives the referee.

#ifndef SADDLE_SERVER_RUN_PROCESS_H_
#define SADDLE_SERVER_RUN_PROCESS_H_

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/system/files.h"
#include "saddle/server/run/landlock.h"

namespace saddle {

// Its two ends, which are −1 if none could be made. A child does not inherit them.
struct Pipe {
  Pipe();

  Descriptor out;
  Descriptor in;
};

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

// A child in a process group of its own, so that Ctrl-C reaches the parent alone. The whole group
// dies with this object, or with the parent.
class Process {
 public:
  struct Options {
    // The program is looked up in PATH.
    std::vector<std::string> arguments;
    // Changes to the parent's environment. An empty value removes the variable.
    std::map<std::string, std::string> environment = {};
    // Where it runs, if not in the parent's folder.
    Path folder = {};
    // What becomes of its standard output and error.
    OutputRelay::Options output = {};
    // A descriptor that takes its standard output instead.
    std::optional<int> standard_output = std::nullopt;
    // If it has rules, it inherits no descriptor of the parent's but `inherited`.
    const Ruleset* ruleset = nullptr;
    std::optional<int> inherited = std::nullopt;
  };

  struct Exit {
    static Exit With(int status) { return {false, status}; }
    bool operator==(const Exit&) const = default;
    // "exited with status 1" or "was killed by signal 9 (Killed)".
    std::string ToString() const;

    bool by_signal;
    int code;
  };

  static absl::StatusOr<std::unique_ptr<Process>> Start(const Options& options);

  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // Nothing if it is still running after `patience`.
  std::optional<Exit> Wait(std::chrono::duration<double> patience = {}) const;
  void Signal(int signal) const;
  pid_t pid() const { return pid_; }
  OutputRelay& output() const { return output_; }

 private:
  Process(pid_t pid, Descriptor liveness_pipe, Descriptor output, const Options& options)
      : pid_(pid),
        liveness_pipe_(std::move(liveness_pipe)),
        output_(std::move(output), options.output) {}

  pid_t pid_;
  Descriptor liveness_pipe_;
  mutable OutputRelay output_;
};

// While one lives, descendants that lose their parent come to this process. It ends them when it
// goes, which must be after every Process.
class OrphanReaper {
 public:
  OrphanReaper();
  OrphanReaper(const OrphanReaper&) = delete;
  OrphanReaper& operator=(const OrphanReaper&) = delete;
  ~OrphanReaper();

 private:
  // Children that a shell left to this process before it replaced itself.
  std::vector<pid_t> inherited_;
};

// The path of one of Saddle's programs, beside the one that is running.
std::string SiblingProgram(const std::string& name);

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_PROCESS_H_
