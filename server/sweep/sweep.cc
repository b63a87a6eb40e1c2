#include "saddle/server/sweep/sweep.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <list>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/processors.h"
#include "saddle/server/process/interrupts.h"
#include "saddle/server/sweep/ledger.h"
#include "saddle/server/text/format.h"
#include "saddle/server/text/status_line.h"

namespace saddle {
namespace {

struct Shard {
  size_t index = 0;
  size_t count = 1;
};

absl::StatusOr<Shard> ReadShard(const std::optional<std::string>& text) {
  Shard shard;
  if (!text) return shard;
  const std::pair<std::string, std::string> parts = absl::StrSplit(*text, absl::MaxSplits('/', 1));
  if (absl::SimpleAtoi(parts.first, &shard.index) && absl::SimpleAtoi(parts.second, &shard.count) &&
      shard.index < shard.count && shard.count <= 1'000'000) {
    return shard;
  }
  return Invalid("--shard: ", Quoted(*text), " should be I/N, with I from 0 to N - 1");
}

absl::StatusOr<size_t> ReadJobs(const std::optional<std::string>& text) {
  if (!text) return CountProcessors();
  size_t jobs = 0;
  if (absl::SimpleAtoi(*text, &jobs) && jobs >= 1 && jobs <= 512) return jobs;
  return Invalid("--jobs: ", Quoted(*text), " should be a whole number from 1 to 512");
}

// Plays a list of matches, a few at a time.
class Runner {
 public:
  Runner(const SweepPlan& plan, const Ledger& ledger, std::vector<size_t> todo)
      : plan_(plan), ledger_(ledger), todo_(std::move(todo)) {}

  // Returns the exit status of the first match that did not finish, or 0.
  absl::StatusOr<int> Run(size_t jobs) {
    const Orphanage orphanage;
    const absl::Cleanup stop = [this] {
      for (const Running& match : running_) match.process->Signal(SIGTERM);
      const Clock::time_point deadline = Clock::now() + std::chrono::seconds(10);
      for (const Running& match : running_) match.process->Wait(deadline - Clock::now());
      running_.clear();
      progress_.Clear();
    };
    for (size_t started = 0; done_ < todo_.size() && !Interrupted();) {
      while (started < todo_.size() && running_.size() < jobs) {
        RETURN_IF_ERROR(Start(plan_[todo_[started++]]));
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      RETURN_IF_ERROR(Collect());
      if (progress_.Due()) progress_.Show(Progress());
    }
    return status_;
  }

 private:
  struct Running {
    SweepPlan::Job job;
    std::unique_ptr<Process> process;
  };

  absl::Status Start(const SweepPlan::Job& job) {
    RETURN_IF_ERROR(ledger_.Prepare(job));
    std::vector<std::string> arguments = job.Arguments();
    arguments.insert(arguments.begin(), SiblingProgram("saddle"));
    arguments.insert(arguments.end(), {"--out", std::filesystem::absolute(ledger_.Folder(job))});
    ASSIGN_OR_RETURN(auto process,
                     Process::Start({.arguments = arguments, .folder = plan_.folder}));
    running_.push_back({job, std::move(process)});
    return absl::OkStatus();
  }

  absl::Status Collect() {
    for (auto match = running_.begin(); match != running_.end();) {
      const std::optional<Process::Exit> exit = match->process->Wait();
      if (!exit) {
        ++match;
        continue;
      }
      if (exit->by_signal || exit->code != kExitFinished) {
        RETURN_IF_ERROR(NoteFailure(*match, *exit));
      }
      // The one thing that a finished match has to say, beside its results.
      const std::string output = match->process->output().Tail();
      for (const absl::string_view line : absl::StrSplit(output, '\n')) {
        if (!absl::StartsWith(line, "saddle: the ") || !absl::StrContains(line, "and was ended"))
          continue;
        progress_.Clear();
        std::cerr << "saddle: " << match->job.folder << ": " << absl::StripPrefix(line, "saddle: ")
                  << "\n";
      }
      match = running_.erase(match);
      ++done_;
    }
    return absl::OkStatus();
  }

  absl::Status NoteFailure(const Running& match, const Process::Exit& exit) {
    const bool known =
        !exit.by_signal && (exit.code == kExitWrongInput || exit.code == kExitForfeit);
    if (status_ == kExitFinished) status_ = known ? exit.code : kExitFailed;
    const std::string output = match.process->output().Tail();
    const size_t start = ("\n" + output).rfind("\nsaddle: ");
    std::string reason = "the match " + exit.ToString();
    if (const std::optional<StoredResult> result = ledger_.Result(match.job);
        result && result->status != "finished") {
      reason = Printable(result->reason, 1000);
    } else if (start != std::string::npos && !exit.by_signal) {
      reason = Printable(
          absl::StripPrefix(output.substr(start, output.find('\n', start) - start), "saddle: "),
          1000);
    }
    progress_.Clear();
    std::cerr << "saddle: " << match.job.folder << ": " << reason << "\n";
    return ledger_.NoteFailure(match.job, reason, output);
  }

  std::string Progress() const {
    constexpr size_t kWidth = 24;
    const size_t filled = kWidth * done_ / todo_.size();
    std::string text =
        absl::StrCat("[", std::string(filled, '#'), std::string(kWidth - filled, '.'), "] ", done_,
                     "/", todo_.size());
    if (done_ == 0) return text;
    const double left = Seconds(Clock::now() - start_).count() *
                        static_cast<double>(todo_.size() - done_) / static_cast<double>(done_);
    return absl::StrCat(text, ", about ", absl::FormatDuration(absl::Seconds(std::ceil(left))),
                        " left");
  }

  const SweepPlan& plan_;
  const Ledger& ledger_;
  std::vector<size_t> todo_;
  std::list<Running> running_;
  size_t done_ = 0;
  int status_ = kExitFinished;
  Clock::time_point start_ = Clock::now();
  StatusLine progress_;
};

// Shards share the folder, and a whole sweep has it alone. The lock lasts as long as the process.
// A file system that has no locks is no error.
absl::Status LockFolder(const Path& folder, bool shared) {
  const int descriptor = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (flock(descriptor, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
    return absl::OkStatus();
  }
  return Invalid(folder.string(), ": another sweep is running in this folder");
}

}  // namespace

absl::StatusOr<int> RunSweep(const SweepOptions& options) {
  ASSIGN_OR_RETURN(const Shard shard, ReadShard(options.shard));
  ASSIGN_OR_RETURN(const size_t jobs, ReadJobs(options.jobs));
  ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Read(options.plan));
  const Path out = options.out;
  if (std::error_code ignored; std::filesystem::exists(out / "result.json", ignored)) {
    return Invalid(options.out,
                   " holds a match, and results are never overwritten; choose another --out");
  }
  RETURN_IF_ERROR(MakeFolders(out));
  if (!options.gather) RETURN_IF_ERROR(LockFolder(out, options.shard.has_value()));
  const Ledger ledger(plan, out);
  const std::string command = "saddle " + ShellLine({"sweep", options.plan, "--out", options.out});

  int status = kExitFinished;
  if (!options.gather) {
    CatchInterrupts();
    std::vector<size_t> todo;
    size_t skipped = 0;
    for (size_t index = shard.index; index < plan.size(); index += shard.count) {
      if (ledger.IsFinished(plan[index])) {
        ++skipped;
      } else {
        todo.push_back(index);
      }
    }
    // Seed by seed, so that the time left is estimated from a fair mix, and an early look shows
    // all.
    std::ranges::stable_sort(todo, {}, [&](size_t index) { return index % plan.seeds; });
    std::cout << todo.size() << " matches to play, " << skipped << " already finished\n"
              << std::flush;
    ASSIGN_OR_RETURN(status, Runner(plan, ledger, std::move(todo)).Run(jobs));
  }
  // Of several shards, only the one that finds every match finished writes the summary.
  bool complete = true;
  for (size_t index = 0; shard.count > 1 && complete && index < plan.size(); ++index) {
    complete = ledger.IsFinished(plan[index]);
  }
  if (complete) {
    ASSIGN_OR_RETURN(const size_t finished, ledger.Gather(command));
    std::cout << finished << " of " << plan.size()
              << " matches finished: " << (out / "summary.csv").string() << ", "
              << (out / "report.html").string() << "\n";
    if (status == kExitFinished && finished < plan.size()) status = kExitFailed;
  }
  if (!Interrupted()) return status;
  std::cerr << "saddle: interrupted; to go on, run: " << command
            << (options.shard ? " --shard " + *options.shard : "") << "\n";
  return kExitInterrupted;
}

}  // namespace saddle
