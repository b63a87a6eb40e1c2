// A sweep's folder: which of its matches are done and current, and who may write into each.

#ifndef SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_
#define SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_

#include <memory>
#include <optional>
#include <string>

#include "saddle/server/results/stored.h"
#include "saddle/server/sweep/groups.h"
#include "saddle/server/sweep/input_records.h"

namespace saddle {

// Beside each match's results stands inputs.txt, the record of all that they were made from.
// Nothing here deletes a result: whatever is replaced moves to superseded/.
class SweepIndex {
 public:
  // Reads the plan's games and inputs, and writes nothing. A game that cannot be read is refused if
  // it has results, and otherwise fails in its own matches.
  static absl::StatusOr<std::unique_ptr<SweepIndex>> Create(const SweepPlan& plan,
                                                            const Path& folder);
  SweepIndex(const SweepPlan& plan, Path folder, InputRecords records)
      : plan_(plan), folder_(std::move(folder)), records_(std::move(records)) {}

  const AllGameFacts& games() const { return games_; }
  InputRecords& records() { return records_; }
  const Path& folder() const { return folder_; }
  Path Folder(const SweepPlan::Job& job) const { return folder_ / job.folder; }

  struct State {
    // A match that has finished or diverged is not played again.
    bool is_done() const { return result && (result->status == "finished" || result->diverged); }

    // Nothing unless the match's files are whole, and come from the present inputs.
    std::optional<StoredResult> result = std::nullopt;
    std::vector<TraceRow> trace = {};  // The result's CountedTrace.
    // Why a result that is there does not count.
    std::optional<Message> outdated = std::nullopt;
    // A program whose inputs are not known.
    std::optional<std::string> unknown = std::nullopt;
  };
  // An error if an input is missing that the match cannot do without.
  absl::StatusOr<State> Check(const SweepPlan::Job& job, bool takes_any_version = false);

  // A match is written only by the run that has claimed it. False if another one has.
  bool Claim(const SweepPlan::Job& job);
  void Release(const SweepPlan::Job& job);

  // Moves aside whatever the match's folder holds. `sections` are InputRecords'.
  absl::Status Prepare(const SweepPlan::Job& job, const std::string& sections);
  absl::Status Record(const SweepPlan::Job& job, const std::string& sections) const;
  Path RecordFile(const SweepPlan::Job& job) const { return Folder(job) / "inputs.txt"; }
  // Whether summary.csv lists results that have been moved aside. saddle.load refuses it then.
  bool SummaryIsOutdated() const { return !OutdatedMarks(folder_).empty(); }

  // Writes error.txt: the reason on one line, and then what the match printed.
  absl::Status NoteFailure(const SweepPlan::Job& job, const std::string& reason,
                           const std::string& output) const;

  struct Gathered {
    // Numbers of matches.
    size_t finished = 0;
    size_t diverged = 0;
    size_t rescaled = 0;  // Their rewards were shifted or scaled.
    size_t with_caveat = 0;
    int status = 0;  // The exit status that the first unfinished match calls for.
  };
  // Writes summary.csv and report.html. With `keeps_old`, they may be of an earlier version's
  // results, if this version has none.
  absl::StatusOr<Gathered> Gather(const std::string& command, bool keeps_old);

 private:
  std::optional<Message> CheckHeading(const SweepPlan::Job& job, absl::string_view& record) const;
  bool Lock(const SweepPlan::Job& job, short kind);
  bool HasPresentVersion() const;
  StoredResult Missing(const SweepPlan::Job& job, const State& state) const;

  const SweepPlan& plan_;
  Path folder_;
  InputRecords records_;
  AllGameFacts games_;
  Descriptor claims_;
  std::string mark_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SWEEP_INDEX_H_
