#include "saddle/server/sweep/sweep.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <map>

#include "absl/strings/numbers.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/processors.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/net/signals.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/sweep/batch_runner.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// Shards share the folder, and a whole sweep has it alone. The lock lasts as long as the process.
absl::Status LockFolder(const Path& folder, bool shared) {
  // The Python package takes the lock before it writes the plan, and passes its descriptor on.
  const char* passed = std::getenv("SADDLE_SWEEP_LOCK");
  int lock = -1;
  if (passed == nullptr || !absl::SimpleAtoi(passed, &lock) ||
      fcntl(lock, F_SETFD, FD_CLOEXEC) != 0)
    lock = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  unsetenv("SADDLE_SWEEP_LOCK");
  if (flock(lock, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0) return absl::OkStatus();
  if (errno == EWOULDBLOCK)
    return Invalid(folder.string(), ": another sweep is running in this folder");
  Inform(absl::StrCat(folder.string(), " cannot be locked, so make sure that no other run plays ",
                      shared ? "this shard" : "in it"));
  return absl::OkStatus();
}

absl::Status ChooseConfinement(SweepPlan& plan, bool is_from_python) {
  for (SweepPlan::Pairing& pairing : plan.pairings) {
    ASSIGN_OR_RETURN(const Rules rules, ReadRules(pairing.options));
    for (const Seat seat : kSeats) {
      const std::optional<SweepPlan::Program>& program = pairing.programs[seat];
      pairing.players[seat].is_callers = is_from_python && program && program->is_pickled;
      if (pairing.players[seat].IsConfined(rules)) RETURN_IF_ERROR(RequireLandlock().status());
    }
  }
  return absl::OkStatus();
}

// A match hides its own game. The other games of the plan may well be like it.
absl::StatusOr<Descriptor> ListSecrets(const SweepOptions& options, const SweepPlan& plan,
                                       const SweepIndex& sweep_index) {
  ASSIGN_OR_RETURN(Secrets secrets, Secrets::Inherit());
  secrets.Add(options.plan);
  secrets.AddResults(
      options.out,
      plan.folder.empty() || std::ranges::any_of(plan.Programs(), &SweepPlan::Program::is_wrapped)
          ? "."
          : plan.folder);
  for (const SweepPlan::GameEntry& game : plan.games) {
    secrets.Add(plan.folder / game.file);
    if (const std::string& file = sweep_index.games().at(&game).matrix_file; !file.empty())
      secrets.Add(file);
    if (!game.program) continue;
    secrets.AddPayoffProgram(game.program->command, plan.folder);
    for (const std::string& file : game.program->files.value_or(std::vector<std::string>()))
      secrets.Add(game.program->folder / file);
  }
  return MakeMemoryFile(secrets.ToText());
}

// Of several shards, the first to give its own number the file's name decides. A folder of an
// earlier release has none, and is gathered with the seeds that it had.
absl::Status ReadSecretSeed(const Path& file, bool may_create, SweepPlan& plan) {
  if (plan.seed || std::ranges::none_of(plan.pairings, &SweepPlan::Pairing::HasPlayerProgram))
    return absl::OkStatus();
  if (!Exists(file)) {
    if (!may_create) return absl::OkStatus();
    const Path draft = file.parent_path() / absl::StrCat(".draft-", FreshSeed());
    RETURN_IF_ERROR(ReplaceFile(draft, absl::StrCat(FreshSeed(), "\n")));
    // NFS has only the first, and FAT only the second.
    if (link(draft.c_str(), file.c_str()) != 0)
      syscall(SYS_renameat2, AT_FDCWD, draft.c_str(), AT_FDCWD, file.c_str(),
              /*RENAME_NOREPLACE*/ 1);
    unlink(draft.c_str());
  }
  ASSIGN_OR_RETURN(const std::string text, ReadFile(file));
  if (absl::SimpleAtoi(text, &plan.secret_seed)) return absl::OkStatus();
  return Invalid(file.string(),
                 " should hold a whole number, from which this sweep's seeds follow");
}

// What a shard has to play. Finding that out writes nothing.
class Work {
 public:
  Work(const SweepPlan& plan, SweepIndex& sweep_index) : plan_(plan), sweep_index_(sweep_index) {}

  absl::Status Find(const std::vector<Group>& groups, const Shard& shard) {
    size_t number = 0;
    for (const Group& group : groups) {
      const bool is_single = group.matches.size() == 1;
      const bool is_own = shard.Has(is_single ? group.matches[0] : number++);
      const auto is_dealt = [&](size_t index) { return shard.Has(index); };
      if (!is_own && std::ranges::none_of(group.matches, is_dealt)) continue;
      // A whole sweep has every match in any case, and finds out as it plays.
      const std::optional<bool> is_grouped = is_single || shard.count == 1 ? true : Ask(group);
      if (is_grouped == true && is_own) RETURN_IF_ERROR(Add({group, group.matches}));
      for (const size_t index : group.matches) {
        if (is_grouped == false && is_dealt(index))
          RETURN_IF_ERROR(Add(DeclinedBatch(plan_, index)));
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<int> Play(size_t jobs) {
    for (const auto& [why, count] : causes_) {
      const auto& [file, cause] = why;
      const std::string effect = absl::StrCat(
          count, count == 1 ? " finished match is" : " finished matches are", " played again");
      if (!file.empty() && WantsEvents()) {
        SendEvent("changed", MessageAt({file}, effect));
      } else {
        Inform(absl::StrCat(CauseInWords(MessageAt({file}, cause)), ", so ", effect));
      }
    }
    std::cout << to_play_ << " matches to play, " << done_ << " already finished\n" << std::flush;
    ASSIGN_OR_RETURN(const int status, PlayBatches(plan_, sweep_index_, std::move(batches_), jobs));
    return status == kExitFinished && has_failed_ ? kExitFailed : status;
  }

 private:
  // Nothing if the players fail to answer. Other shards may have had an answer, so this one does
  // not guess: it leaves their matches, and fails.
  std::optional<bool> Ask(const Group& group) {
    const size_t first = group.matches[0];
    const auto key =
        std::pair(plan_.PairingOf(first), sweep_index_.games().at(&plan_.GameOf(first)).likeness);
    if (answers_.contains(key) || Interrupted()) return answers_[key];
    const absl::StatusOr<bool> answer = TakesReplicas(plan_, group);
    if (answer.ok()) return answers_[key] = *answer;
    SayError(absl::StrCat(plan_[first].folder, ": ", answer.status().message(),
                          ", so this shard plays no match of these players"),
             "failure");
    has_failed_ = true;
    return answers_[key];
  }

  absl::Status Add(Batch batch) {
    std::vector<size_t> missing;
    for (const size_t index : batch.written) {
      ASSIGN_OR_RETURN(const SweepIndex::State state, sweep_index_.Check(plan_[index]));
      if (state.is_done() && state.unknown) {
        return Invalid("it is not known whether ", Printable(*state.unknown),
                       " has changed since its matches were played, as it does not report its "
                       "inputs. In its table, list the files and folders that it depends on, as in "
                       "files = [\"bot\", \"settings/\"], or write files = [] if its command names "
                       "each of those files, and not only their folder");
      }
      if (state.outdated) ++causes_[{state.outdated->place.file, state.outdated->text}];
      if (!state.is_done()) missing.push_back(index);
    }
    done_ += batch.written.size() - missing.size();
    to_play_ += missing.size();
    if (missing.empty()) return absl::OkStatus();
    batch.written = std::move(missing);
    const Group& group = batches_.emplace_back(std::move(batch)).group;
    return CheckMemory(group.matches.size(), group.replica_bytes);
  }

  const SweepPlan& plan_;
  SweepIndex& sweep_index_;
  std::map<std::pair<size_t, std::string>, std::optional<bool>> answers_;
  std::vector<Batch> batches_;
  std::map<std::pair<std::string, std::string>, size_t> causes_;  // For playing again.
  size_t to_play_ = 0;
  size_t done_ = 0;
  bool has_failed_ = false;
};

bool AllAreDone(const SweepPlan& plan, SweepIndex& sweep_index) {
  for (size_t index = 0; index < plan.size(); ++index) {
    if (!sweep_index.Check(plan[index]).value_or(SweepIndex::State()).is_done()) return false;
  }
  return true;
}

absl::StatusOr<int> Gather(const SweepPlan& plan, SweepIndex& sweep_index,
                           const std::string& command, bool keeps_old) {
  ASSIGN_OR_RETURN(const SweepIndex::Gathered gathered, sweep_index.Gather(command, keeps_old));
  const auto [finished, diverged, rescaled, with_caveat, status] = gathered;
  std::cout << finished << " of " << plan.size()
            << " matches finished: " << (sweep_index.folder() / "summary.csv").string() << ", "
            << (sweep_index.folder() / "report.html").string() << "\n";
  if (diverged > 0) std::cout << diverged << " have diverged, and stay until their inputs change\n";
  if (rescaled > 0) {
    std::cout << "rewards were shifted or scaled in " << rescaled
              << " of them; rewards = \"raw\" pays the payoffs themselves\n";
  }
  if (with_caveat > 0) std::cout << with_caveat << " have a note, in the column caveat\n";
  SendEvent("gathered", "");
  return status;
}

}  // namespace

absl::StatusOr<int> RunSweep(const SweepOptions& options) {
  ASSIGN_OR_RETURN(const Shard shard, Shard::Read(options.shard));
  ASSIGN_OR_RETURN(
      const size_t jobs,
      ReadCountOption("jobs", options.jobs.value_or(absl::StrCat(std::min(CountProcessors(), 512))),
                      512));
  std::optional<size_t> replicas;
  if (options.replicas) {
    ASSIGN_OR_RETURN(replicas, ReadCountOption("replicas", *options.replicas, kMaxReplicas));
  }
  ASSIGN_OR_RETURN(SweepPlan plan, SweepPlan::Read(options.plan));
  if (!options.gather) RETURN_IF_ERROR(ChooseConfinement(plan, options.is_from_python));
  const Path out = options.out;
  if (Exists(out / "result.json")) {
    return Invalid(options.out,
                   " holds a match, and results are never overwritten; choose another --out");
  }
  ASSIGN_OR_RETURN(const auto sweep_index, SweepIndex::Create(plan, out));
  RETURN_IF_ERROR(MakeFolders(out));
  const std::string command = "saddle " + ShellLine({"sweep", options.plan, "--out", options.out});
  RETURN_IF_ERROR(ReadSecretSeed(out / kSecretSeedFile, /*may_create=*/!options.gather, plan));
  if (options.gather) return Gather(plan, *sweep_index, command, /*keeps_old=*/true);

  RETURN_IF_ERROR(LockFolder(out, options.shard.has_value()));
  CatchInterrupts();
  ASSIGN_OR_RETURN(const Descriptor hidden, ListSecrets(options, plan, *sweep_index));
  plan.hidden_file = hidden.path();
  Work work(plan, *sweep_index);
  RETURN_IF_ERROR(work.Find(MakeGroups(plan, sweep_index->games(), replicas), shard));
  ASSIGN_OR_RETURN(int status, work.Play(jobs));
  // Of several shards, one writes the summary if it finds every match done, or if the old summary
  // no longer agrees with the matches.
  const bool is_last = shard.count == 1 || AllAreDone(plan, *sweep_index);
  if (is_last || sweep_index->SummaryIsOutdated()) {
    ASSIGN_OR_RETURN(const int of_all, Gather(plan, *sweep_index, command, /*keeps_old=*/false));
    if (status == kExitFinished && is_last) status = of_all;
  }
  if (!Interrupted()) return status;
  SayError(absl::StrCat("interrupted; to go on, run: ", command,
                        options.shard ? " --shard " + *options.shard : ""));
  return kExitInterrupted;
}

}  // namespace saddle
