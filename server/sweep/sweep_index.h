// Tracks which matches of a sweep are finished and up to date, so that a sweep can be resumed.

#ifndef SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_
#define SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_

#include <map>
#include <optional>
#include <string>

#include "saddle/server/host/group_memory.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/sweep/sweep_plan.h"

namespace saddle {

// Which of a plan's matches are done, as the sweep's folder alone tells it. Beside each match's
// results stands inputs.txt: all that they were made from.
class SweepIndex {
 public:
  // Reads each game and each script that the plan names, to notice any that has changed.
  SweepIndex(const SweepPlan& plan, Path folder);

  // What is known of a game of the plan.
  struct GameFacts {
    std::string digest = "unreadable";
    // The same for games whose matches can be replicas of one another; empty if it cannot be read.
    std::string group;
    GroupMemory memory = {};
  };
  const GameFacts& Facts(const SweepPlan::GameEntry* game) const { return games_.at(game); }

  Path Folder(const SweepPlan::Job& job) const { return folder_ / job.folder; }

  struct StoredMatch {
    StoredResult result;
    std::vector<TraceRow> trace;  // The result's CountedTrace.
  };
  // Nothing unless the match's files are whole, and come from the present inputs.
  std::optional<StoredMatch> Read(const SweepPlan::Job& job) const;
  bool IsFinished(const SweepPlan::Job& job) const;
  // For a match that is not finished, but was once: either the file that has changed since, as the
  // message's place, or else the cause in words.
  std::optional<Message> WhyPlayAgain(const SweepPlan::Job& job) const;

  // Readies the match's folder for a run. Finished results from other inputs move to superseded/.
  absl::Status Prepare(const SweepPlan::Job& job) const;

  // Writes error.txt: the reason on one line, and then what the match printed.
  absl::Status NoteFailure(const SweepPlan::Job& job, const std::string& reason,
                           const std::string& output) const;

  // Numbers of matches.
  struct Gathered {
    size_t finished = 0;
    size_t rescaled = 0;  // Their rewards were shifted or scaled.
    size_t with_caveat = 0;
  };
  // Writes summary.csv and report.html.
  absl::StatusOr<Gathered> Gather(const std::string& command) const;

 private:
  std::string Inputs(const SweepPlan::Job& job) const;
  bool IsCurrent(const SweepPlan::Job& job) const;

  const SweepPlan& plan_;
  Path folder_;
  std::map<const SweepPlan::GameEntry*, GameFacts> games_;
  std::map<std::string, std::string> command_digests_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_
