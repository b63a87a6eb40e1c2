#include "saddle/server/sweep/batch_runner.h"

#include <algorithm>
#include <list>
#include <map>
#include <set>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/host/host.h"
#include "saddle/server/process/interrupts.h"
#include "saddle/server/text/status_line.h"

namespace saddle {
namespace {

// A plan has no flags: its options are keys.
std::string AsInPlan(Message message) {
  Place& place = message.place;
  if (!place.option.empty()) place = {.key = absl::StrReplaceAll(place.option, {{"-", "_"}})};
  return message.ToString();
}

class BatchRunner {
 public:
  BatchRunner(const SweepPlan& plan, const SweepIndex& sweep_index, const Grouping& grouping,
              const std::vector<Batch>& batches)
      : plan_(plan), sweep_index_(sweep_index), grouping_(grouping) {
    for (const Batch& batch : batches) {
      Queue(batch);
      total_ += batch.size();
    }
  }

  absl::StatusOr<int> Run(size_t jobs) {
    const OrphanReaper orphan_reaper;
    const absl::Cleanup stop = [this] {
      for (const Running& each : running_) each.process->Signal(SIGTERM);
      const Clock::time_point deadline = Clock::now() + std::chrono::seconds(10);
      for (const Running& each : running_) each.process->Wait(deadline - Clock::now());
      running_.clear();
      progress_.Clear();
    };
    Clock::time_point last_start = start_;
    while (done_ < total_ && !Interrupted()) {
      while (!waiting_.empty() && running_.size() < jobs) {
        RETURN_IF_ERROR(Start(std::move(waiting_.extract(waiting_.begin()).mapped())));
        last_start = Clock::now();
      }
      // Each look takes a processor from a match, so long ones are looked at less often.
      std::this_thread::sleep_for(
          std::clamp(Seconds(Clock::now() - last_start) / 128, Seconds(0.002), Seconds(0.02)));
      for (auto each = running_.begin(); each != running_.end();) {
        const std::optional<Process::Exit> exit = each->process->Wait();
        if (exit) RETURN_IF_ERROR(Collect(*each, *exit));
        each = exit ? running_.erase(each) : std::next(each);
      }
      if (progress_.Due()) ShowProgress();
      if (Clock::now() > next_listen_) Listen();
    }
    return status_;
  }

 private:
  struct Running {
    Batch batch;
    std::unique_ptr<Process> process;
  };

  // Seed by seed, so that the time left is estimated from a fair mix, and an early look shows all.
  void Queue(const Batch& batch) { waiting_[{batch[0] % plan_.seeds, batch[0]}] = batch; }

  absl::Status Start(Batch batch) {
    const SweepPlan::Job first = plan_[batch[0]];
    if (batch.size() > 1 && singly_.contains(first.pairing)) {
      for (const size_t index : batch) Queue({index});
      return absl::OkStatus();
    }
    std::vector<std::pair<SweepPlan::Job, Path>> matches;
    for (const size_t index : batch) {
      const SweepPlan::Job job = plan_[index];
      RETURN_IF_ERROR(sweep_index_.Prepare(job));
      matches.emplace_back(job, sweep_index_.Folder(job));
    }
    ASSIGN_OR_RETURN(auto process, Process::Start({.arguments = BatchArguments(matches),
                                                   .environment = {{kEventsVariable, "1"}},
                                                   .folder = plan_.folder}));
    running_.push_back({std::move(batch), std::move(process)});
    return absl::OkStatus();
  }

  absl::Status Collect(const Running& each, const Process::Exit& exit) {
    const SweepPlan::Job first = plan_[each.batch[0]];
    if (!exit.by_signal && exit.code == kExitNoReplicas) {
      singly_.insert(first.pairing);
      Queue(each.batch);
      return absl::OkStatus();
    }
    done_ += each.batch.size();
    const Heard heard = Heard::Parse(each.process->output().Tail());
    if (const std::optional<Event> remark = heard.Last("remark")) {
      progress_.Clear();
      SayError(Name(each.batch) + remark->message.text, "remark");
    }
    Advise(first, heard);
    for (const size_t index : each.batch) SayFirstCaveat(plan_[index]);
    if (!exit.by_signal && exit.code == kExitFinished) return absl::OkStatus();

    const bool known =
        !exit.by_signal && (exit.code == kExitWrongInput || exit.code == kExitForfeit);
    if (status_ == kExitFinished) status_ = known ? exit.code : kExitFailed;
    const std::optional<Event> error = exit.by_signal ? std::nullopt : heard.Last("error");
    return ReportFailures(
        each.batch,
        error ? Printable(AsInPlan(error->message), 1000) : "the match " + exit.ToString(),
        heard.prose);
  }

  std::string Name(const Batch& batch) const {
    return absl::StrCat(plan_[batch[0]].folder,
                        batch.size() > 1 ? absl::StrCat(" and ", batch.size() - 1, " more") : "",
                        ": ");
  }

  // A replica with a result has a cause of its own, and may well have finished.
  absl::Status ReportFailures(const Batch& batch, const std::string& error,
                              const std::string& output) {
    std::vector<std::pair<std::string, Batch>> causes;
    for (const size_t index : batch) {
      const std::optional<SweepIndex::StoredMatch> stored =
          batch.size() > 1 ? sweep_index_.Read(plan_[index]) : std::nullopt;
      if (stored && stored->result.status == "finished") continue;
      const std::string reason = stored ? Printable(stored->result.reason, 1000) : error;
      RETURN_IF_ERROR(sweep_index_.NoteFailure(plan_[index], reason, output));
      if (causes.empty() || causes.back().first != reason) causes.emplace_back(reason, Batch());
      causes.back().second.push_back(index);
    }
    progress_.Clear();
    for (const auto& [reason, failed] : causes) SayError(Name(failed) + reason, "failure");
    return absl::OkStatus();
  }

  // Each piece of advice is given once in a sweep.
  void Advise(const SweepPlan::Job& job, const Heard& heard) {
    const auto say = [&](const std::string& text) {
      if (!advice_.insert(text).second) return;
      progress_.Clear();
      Warn(text);
    };
    if (const std::optional<Event> advice = heard.Last("advice")) say(advice->message.text);
    if (!heard.Last("prefers_replicas")) return;
    if (const auto why = grouping_.WhyAlone(job, singly_.contains(job.pairing))) {
      say("a vector learner plays its matches one at a time, which is much slower, because " +
          *why);
    }
  }

  // For each pair of players. The summary has the rest.
  void SayFirstCaveat(const SweepPlan::Job& job) {
    if (warned_.contains(job.pairing)) return;
    const absl::StatusOr<StoredResult> result = StoredResult::Read(sweep_index_.Folder(job));
    if (!result.ok() || result->caveat.empty()) return;
    SayCaveat(job, result->caveat);
  }

  void Listen() {
    next_listen_ = Clock::now() + std::chrono::milliseconds(200);
    for (const Running& each : running_) {
      const SweepPlan::Job job = plan_[each.batch[0]];
      const Heard heard = Heard::Parse(each.process->output().Tail());
      Advise(job, heard);
      if (warned_.contains(job.pairing)) continue;
      std::vector<std::string> caveats;
      for (const Event& event : heard.events) {
        if (event.kind == "warning") caveats.push_back(event.message.text);
      }
      if (!caveats.empty()) SayCaveat(job, absl::StrJoin(caveats, ". Also, "));
    }
  }

  void SayCaveat(const SweepPlan::Job& job, const std::string& text) {
    warned_.insert(job.pairing);
    progress_.Clear();
    Warn(absl::StrCat(job.folder, ": ", text));
  }

  // A match in play counts for the share of its rounds that it has played.
  void ShowProgress() {
    constexpr size_t kWidth = 24;
    auto done = static_cast<double>(done_);
    for (const Running& each : running_) {
      const auto last = Heard::Parse(each.process->output().Tail()).Last("progress");
      if (last) done += static_cast<double>(each.batch.size()) * last->share;
    }
    const double share = done / static_cast<double>(total_);
    const auto filled = static_cast<size_t>(kWidth * share);
    std::string text = absl::StrCat("[", std::string(filled, '#'),
                                    std::string(kWidth - filled, '.'), "] ", done_, "/", total_);
    if (share > 1e-6) {
      const double left = Seconds(Clock::now() - start_).count() * (1 - share) / share;
      absl::StrAppend(&text, ", about ", absl::FormatDuration(absl::Seconds(std::ceil(left))),
                      " left");
    }
    progress_.Show(text, {{"done", static_cast<uint64_t>(done)}, {"total", total_}});
  }

  const SweepPlan& plan_;
  const SweepIndex& sweep_index_;
  const Grouping& grouping_;
  std::map<std::pair<uint64_t, size_t>, Batch> waiting_;
  std::list<Running> running_;
  std::set<const SweepPlan::Pairing*> singly_;  // Those that have declined replicas.
  std::set<const SweepPlan::Pairing*> warned_;
  std::set<std::string> advice_;
  size_t total_ = 0;
  size_t done_ = 0;
  int status_ = kExitFinished;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_listen_ = start_;
  StatusLine progress_;
};

}  // namespace

absl::StatusOr<int> PlayBatches(const SweepPlan& plan, const SweepIndex& sweep_index,
                                const Grouping& grouping, const std::vector<Batch>& batches,
                                size_t jobs) {
  return BatchRunner(plan, sweep_index, grouping, batches).Run(jobs);
}

}  // namespace saddle
