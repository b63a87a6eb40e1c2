// Starts child processes, and makes sure that none outlives the referee.

#ifndef SADDLE_SERVER_PROCESS_PROCESS_H_
#define SADDLE_SERVER_PROCESS_PROCESS_H_

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/system/files.h"
#include "saddle/server/process/landlock.h"
#include "saddle/server/process/output_relay.h"

namespace saddle {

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

#endif  // SADDLE_SERVER_PROCESS_PROCESS_H_
