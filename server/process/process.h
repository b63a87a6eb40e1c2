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
#include "saddle/common/system/memory_file.h"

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
    // Keep what it prints for Output(), or else pass it to the parent's standard error.
    bool capture = false;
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
  std::string Output() const { return output_ ? output_->Tail() : ""; }

 private:
  Process(pid_t pid, Descriptor lifeline, std::optional<MemoryFile> output)
      : pid_(pid), lifeline_(std::move(lifeline)), output_(std::move(output)) {}

  pid_t pid_;
  Descriptor lifeline_;
  std::optional<MemoryFile> output_;
};

// While one lives, descendants that lose their parent come to this process. It ends them when it
// goes, which must be after every Process.
class Orphanage {
 public:
  Orphanage();
  Orphanage(const Orphanage&) = delete;
  Orphanage& operator=(const Orphanage&) = delete;
  ~Orphanage();

 private:
  // Children that a shell left to this process before it replaced itself.
  std::vector<pid_t> inherited_;
};

// The path of one of Saddle's programs, beside the one that is running.
std::string SiblingProgram(const std::string& name);

// From now on SIGINT, SIGTERM and SIGHUP only make Interrupted() true.
void CatchInterrupts();
bool Interrupted();

}  // namespace saddle

#endif  // SADDLE_SERVER_PROCESS_PROCESS_H_
