// One `saddle match` that a sweep has started, and what it says.

#ifndef SADDLE_SERVER_SWEEP_MATCH_PROCESS_H_
#define SADDLE_SERVER_SWEEP_MATCH_PROCESS_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "saddle/server/process/process.h"
#include "saddle/server/sweep/sweep_plan.h"
#include "saddle/server/text/events.h"

namespace saddle {

// Its events come through a pipe of their own, which none of its players can write to.
class MatchProcess {
 public:
  // Each match with its folder. One with no folder is played, and not written.
  using Matches = std::vector<std::pair<SweepPlan::Job, std::optional<Path>>>;

  static absl::StatusOr<MatchProcess> Start(const SweepPlan& plan, const Matches& matches,
                                            std::map<std::string, std::string> environment = {});

  // Takes in its events. Nothing if it is still running after `patience`.
  std::optional<Process::Exit> Wait(std::chrono::duration<double> patience = {});
  void Stop() const { process_->Signal(SIGTERM); }

  // The latest event of a kind, and all its warnings.
  const Event* Last(const std::string& kind) const;
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Why it has failed, in the words of a plan.
  std::string Failure(const Process::Exit& exit) const;
  // The end of what its programs have printed.
  std::string Output() const { return process_->output().Tail(); }

 private:
  MatchProcess(std::unique_ptr<Process> process, Descriptor pipe)
      : process_(std::move(process)), pipe_(std::move(pipe)) {}

  std::unique_ptr<Process> process_;
  Descriptor pipe_;
  std::string unread_;
  std::map<std::string, Event> last_;
  std::vector<std::string> warnings_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_MATCH_PROCESS_H_
