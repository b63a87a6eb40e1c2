#include "saddle/server/sweep/shards.h"

#include <map>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/host/host.h"
#include "saddle/server/process/interrupts.h"

namespace saddle {
namespace {

// The exit status of one round or step of the batch's first two matches.
absl::StatusOr<int> PlayTrial(const SweepPlan& plan, const Batch& batch, const Path& scratch) {
  SweepPlan::Pairing brief = *plan[batch[0]].pairing;
  brief.options[brief.options.contains("steps") ? "steps" : "rounds"] = "1";
  std::vector<std::pair<SweepPlan::Job, Path>> matches = {{plan[batch[0]], scratch / "0"},
                                                          {plan[batch[1]], scratch / "1"}};
  matches[0].first.pairing = &brief;
  const OrphanReaper orphan_reaper;
  ASSIGN_OR_RETURN(const auto process,
                   Process::Start({.arguments = BatchArguments(matches), .folder = plan.folder}));
  std::optional<Process::Exit> exit;
  while (!(exit = process->Wait(Seconds(0.02)))) {
    if (Interrupted()) process->Signal(SIGTERM);
  }
  std::error_code ignored;
  std::filesystem::remove_all(scratch, ignored);
  return exit->by_signal ? kExitFailed : exit->code;
}

// All shards must agree, so a failure, which may be this machine's alone, gets a second trial. One
// that lasts is left for single matches to report.
absl::StatusOr<bool> TakesReplicas(const SweepPlan& plan, const Batch& batch, const Path& scratch) {
  int status = kExitFailed;
  for (int trial = 0; trial < 2 && status != kExitFinished && status != kExitNoReplicas; ++trial) {
    ASSIGN_OR_RETURN(status, PlayTrial(plan, batch, scratch));
  }
  return status == kExitFinished;
}

}  // namespace

absl::StatusOr<Shard> Shard::Read(const std::optional<std::string>& text) {
  Shard shard;
  if (!text) return shard;
  const std::pair<std::string, std::string> parts = absl::StrSplit(*text, absl::MaxSplits('/', 1));
  if (absl::SimpleAtoi(parts.first, &shard.index) && absl::SimpleAtoi(parts.second, &shard.count) &&
      shard.index < shard.count && shard.count <= 1'000'000) {
    return shard;
  }
  return Invalid("--shard: ", Quoted(*text), " should be I/N, with I from 0 to N - 1");
}

absl::StatusOr<std::vector<Batch>> Shard::Share(const SweepPlan& plan, const Grouping& grouping,
                                                const Path& scratch) const {
  std::vector<Batch> share(1);  // The first holds the matches that are dealt one by one.
  const auto deal = [&](size_t match) {
    if (match % count == index) share[0].push_back(match);
  };
  std::vector<size_t> others;
  for (size_t match = 0; match < plan.size(); ++match) {
    if (count == 1 || plan[match].pairing->is_built_in()) {
      deal(match);
    } else {
      others.push_back(match);
    }
  }
  std::map<const SweepPlan::Pairing*, bool> takes_replicas;
  size_t groups = 0;
  for (const Batch& batch : grouping.MakeBatches(others, 1)) {
    const SweepPlan::Pairing* pairing = plan[batch[0]].pairing;
    if (batch.size() > 1 && !takes_replicas.contains(pairing)) {
      ASSIGN_OR_RETURN(takes_replicas[pairing], TakesReplicas(plan, batch, scratch));
    }
    const bool is_own = batch.size() > 1 && groups++ % count == index;
    if (batch.size() == 1 || !takes_replicas[pairing]) {
      std::ranges::for_each(batch, deal);
    } else if (is_own) {
      share.push_back(batch);
    }
  }
  std::ranges::sort(share[0]);
  return share;
}

}  // namespace saddle
