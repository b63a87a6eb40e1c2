#include "saddle/server/sweep/sweep.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <map>

#include "absl/strings/numbers.h"
#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/processors.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/process/interrupts.h"
#include "saddle/server/sweep/batch_runner.h"
#include "saddle/server/sweep/shards.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

absl::StatusOr<size_t> ReadJobs(const std::optional<std::string>& text) {
  if (!text) return CountProcessors();
  size_t jobs = 0;
  if (absl::SimpleAtoi(*text, &jobs) && jobs >= 1 && jobs <= 512) return jobs;
  return At(Option("jobs"), Invalid(Quoted(*text), " should be a whole number from 1 to 512"));
}

// Shards share the folder, and a whole sweep has it alone. The lock lasts as long as the process.
// A file system that has no locks is no error.
absl::Status LockFolder(const Path& folder, bool shared) {
  // The Python package takes the lock before it writes the plan, and passes its descriptor on.
  const char* passed = std::getenv("SADDLE_SWEEP_LOCK");
  if (int held = 0; passed != nullptr && absl::SimpleAtoi(passed, &held)) {
    unsetenv("SADDLE_SWEEP_LOCK");
    if (fcntl(held, F_SETFD, FD_CLOEXEC) == 0) return absl::OkStatus();
  }
  const int descriptor = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (flock(descriptor, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
    return absl::OkStatus();
  }
  return Invalid(folder.string(), ": another sweep is running in this folder");
}

void SayWhyAnyArePlayedAgain(const SweepPlan& plan, const SweepIndex& sweep_index,
                             const std::vector<size_t>& todo) {
  std::map<std::pair<std::string, std::string>, size_t> counts;
  for (const size_t index : todo) {
    if (const auto why = sweep_index.WhyPlayAgain(plan[index]))
      ++counts[{why->place.file, why->text}];
  }
  for (const auto& [why, count] : counts) {
    const auto& [file, cause] = why;
    const std::string effect = absl::StrCat(
        count, count == 1 ? " finished match is" : " finished matches are", " played again");
    if (file.empty()) {
      Warn(absl::StrCat(cause, ", so ", effect));
    } else if (WantsEvents()) {
      SendEvent("changed", MessageAt({file}, effect));
    } else {
      Warn(absl::StrCat(Printable(file), " has changed, so ", effect));
    }
  }
}

}  // namespace

absl::StatusOr<int> RunSweep(const SweepOptions& options) {
  ASSIGN_OR_RETURN(const Shard shard, Shard::Read(options.shard));
  ASSIGN_OR_RETURN(const size_t jobs, ReadJobs(options.jobs));
  std::optional<size_t> replicas;
  if (options.replicas) {
    ASSIGN_OR_RETURN(replicas, ReadReplicas(*options.replicas));
  }
  ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Read(options.plan));
  const Path out = options.out;
  if (std::error_code ignored; std::filesystem::exists(out / "result.json", ignored)) {
    return Invalid(options.out,
                   " holds a match, and results are never overwritten; choose another --out");
  }
  RETURN_IF_ERROR(MakeFolders(out));
  if (!options.gather) RETURN_IF_ERROR(LockFolder(out, options.shard.has_value()));
  const SweepIndex sweep_index(plan, out);
  const std::string command = "saddle " + ShellLine({"sweep", options.plan, "--out", options.out});

  int status = kExitFinished;
  if (!options.gather) {
    CatchInterrupts();
    const Grouping grouping(plan, sweep_index, replicas);
    ASSIGN_OR_RETURN(std::vector<Batch> share,
                     shard.Share(plan, grouping, out / absl::StrCat(".trial-", FreshSeed())));
    std::vector<size_t> todo;
    std::vector<Batch> batches;
    size_t skipped = 0;
    for (Batch& part : share) {
      skipped +=
          std::erase_if(part, [&](size_t index) { return sweep_index.IsFinished(plan[index]); });
      todo.insert(todo.end(), part.begin(), part.end());
      std::ranges::move(grouping.MakeBatches(part, jobs), std::back_inserter(batches));
    }
    SayWhyAnyArePlayedAgain(plan, sweep_index, todo);
    std::cout << todo.size() << " matches to play, " << skipped << " already finished\n"
              << std::flush;
    for (const Batch& batch : batches) RETURN_IF_ERROR(grouping.CheckFits(batch));
    ASSIGN_OR_RETURN(status, PlayBatches(plan, sweep_index, grouping, batches, jobs));
  }
  // Of several shards, only the one that finds every match finished writes the summary.
  bool complete = true;
  for (size_t index = 0; shard.count > 1 && complete && index < plan.size(); ++index) {
    complete = sweep_index.IsFinished(plan[index]);
  }
  if (complete) {
    ASSIGN_OR_RETURN(const SweepIndex::Gathered gathered, sweep_index.Gather(command));
    const auto [finished, rescaled, with_caveat] = gathered;
    std::cout << finished << " of " << plan.size()
              << " matches finished: " << (out / "summary.csv").string() << ", "
              << (out / "report.html").string() << "\n";
    if (rescaled > 0) {
      std::cout << "rewards were shifted or scaled in " << rescaled
                << " of them; rewards = \"raw\" pays the payoffs themselves\n";
    }
    if (with_caveat > 0) std::cout << with_caveat << " have a note, in the column caveat\n";
    SendEvent("gathered", "");
    if (status == kExitFinished && finished < plan.size()) status = kExitFailed;
  }
  if (!Interrupted()) return status;
  SayError(absl::StrCat("interrupted; to go on, run: ", command,
                        options.shard ? " --shard " + *options.shard : ""));
  return kExitInterrupted;
}

}  // namespace saddle
