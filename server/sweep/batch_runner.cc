#include "saddle/server/sweep/batch_runner.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/net/signals.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/run/host.h"
#include "saddle/server/run/process.h"
#include "saddle/server/sweep/sweep_plan.h"
#include "saddle/server/text/events.h"

namespace saddle {
namespace {

using Exit = Process::Exit;

// Its events come through a pipe of their own, which none of its players can write to.
class MatchProcess {
 public:
  // Each match with its folder. One with no folder is played, and not written.
  using Matches = std::vector<std::pair<SweepPlan::Job, std::optional<Path>>>;

  static absl::StatusOr<MatchProcess> Start(const SweepPlan& plan, const Matches& matches,
                                            std::map<std::string, std::string> environment = {});

  // Takes in its events. Nothing if it is still running after `patience`.
  std::optional<Exit> Wait(std::chrono::duration<double> patience = {});
  void Stop() const { process_->Signal(SIGTERM); }

  // The latest event of a kind, and all its warnings.
  const Event* Last(const std::string& kind) const;
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Why it has failed, in the words of a plan.
  std::string Failure(const Exit& exit) const;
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

absl::StatusOr<MatchProcess> MatchProcess::Start(const SweepPlan& plan, const Matches& matches,
                                                 std::map<std::string, std::string> environment) {
  const SweepPlan::Job& first = matches.front().first;
  const PerSeat<PlayerChoice>& players = first.pairing->players;
  MatchOptions options = first.pairing->options;
  for (const auto& [job, folder] : matches) absl::StrAppend(&options["seed"], job.seed, " ");
  environment[kOptionsVariable] = ToText(options);
  std::vector<std::string> arguments =
      MatchArguments(first.game->file, first.game->command, players, {});
  arguments.insert(arguments.begin(), SiblingProgram("saddle"));
  for (const Seat seat : kSeats) {
    if (players[seat].is_callers)
      arguments.push_back(absl::StrCat("--", SeatName(seat), "-is-callers"));
  }
  for (const auto& [job, folder] : matches) {
    arguments.insert(arguments.end(), {"--replica", AsArgument(job.game->file),
                                       folder ? std::filesystem::absolute(*folder) : kUnwritten});
  }
  environment[kHiddenVariable] = plan.hidden_file;
  Pipe events;
  if (fcntl(events.out.get(), F_SETFL, O_NONBLOCK) != 0)
    return absl::InternalError("cannot make a pipe");
  environment[kEventsVariable] = "1";
  ASSIGN_OR_RETURN(auto process, Process::Start({.arguments = std::move(arguments),
                                                 .environment = std::move(environment),
                                                 .folder = plan.folder,
                                                 .standard_output = events.in.get()}));
  return MatchProcess(std::move(process), std::move(events.out));
}

std::optional<Exit> MatchProcess::Wait(std::chrono::duration<double> patience) {
  const std::optional<Exit> exit = process_->Wait(patience);
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(pipe_.get(), buffer.data(), buffer.size())) > 0;)
    unread_.append(buffer.data(), count);
  for (size_t end = 0; (end = unread_.find('\n')) != std::string::npos; unread_.erase(0, end + 1)) {
    const std::optional<Event> event = Event::Parse(unread_.substr(0, end));
    if (!event) continue;
    if (event->kind == "warning") warnings_.push_back(event->message.text);
    last_[event->kind] = *event;
  }
  return exit;
}

const Event* MatchProcess::Last(const std::string& kind) const {
  const auto found = last_.find(kind);
  return found == last_.end() ? nullptr : &found->second;
}

// A plan has no flags: its options are keys.
std::string MatchProcess::Failure(const Exit& exit) const {
  if (exit.by_signal || Last("error") == nullptr) return "the match " + exit.ToString();
  Message message = Last("error")->message;
  Place& place = message.place;
  if (!place.option.empty()) place = {.key = absl::StrReplaceAll(place.option, {{"-", "_"}})};
  return Printable(message.ToString(), 1000);
}

class BatchRunner {
 public:
  BatchRunner(const SweepPlan& plan, SweepIndex& sweep_index, std::vector<Batch> batches)
      : plan_(plan), sweep_index_(sweep_index) {
    for (Batch& batch : batches) {
      total_ += batch.written.size();
      Queue(std::move(batch));
    }
  }

  absl::StatusOr<int> Run(size_t jobs) {
    const OrphanReaper orphan_reaper;
    absl::Status status = PlayAll(jobs);
    for (const Running& each : running_) each.process.Stop();
    const Clock::time_point deadline = Clock::now() + std::chrono::seconds(10);
    for (Running& each : running_) {
      each.process.Wait(deadline - Clock::now());
      status.Update(CloseRecords(each));
      unlink(each.reports.c_str());
    }
    running_.clear();
    progress_.Clear();
    RETURN_IF_ERROR(status);
    return status_;
  }

 private:
  struct Running {
    Batch batch;
    MatchProcess process;
    Path reports;
    std::string sections;  // Of the record of inputs.
    int64_t start;
  };

  absl::Status PlayAll(size_t jobs) {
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
        const std::optional<Exit> exit = each->process.Wait();
        PassOnAdvice(*each);
        if (exit) RETURN_IF_ERROR(Collect(*each, *exit));
        each = exit ? running_.erase(each) : std::next(each);
      }
      if (progress_.Due()) ShowProgress();
    }
    return absl::OkStatus();
  }

  // Seed by seed, so that the time left is estimated from a fair mix, and an early look shows all.
  void Queue(Batch batch) {
    const size_t first = batch.written[0];
    waiting_[{first % plan_.seeds, first}] = std::move(batch);
  }

  // Another run of the same shard may be playing some of the matches, or have played them by now.
  absl::Status Claim(Batch& batch) {
    std::vector<size_t> own;
    std::vector<size_t> taken;
    for (const size_t index : batch.written) {
      const SweepPlan::Job job = plan_[index];
      if (!sweep_index_.Claim(job)) {
        taken.push_back(index);
        continue;
      }
      ASSIGN_OR_RETURN(const SweepIndex::State state, sweep_index_.Check(job));
      if (state.is_done()) {
        sweep_index_.Release(job);
      } else {
        own.push_back(index);
      }
    }
    if (!taken.empty()) Fail(taken, "another run of this sweep is playing it", kExitFailed);
    done_ += batch.written.size() - own.size();
    batch.written = std::move(own);
    return absl::OkStatus();
  }

  absl::Status Start(Batch batch) {
    const SweepPlan::Job first = plan_[batch.written[0]];
    if (batch.group.matches.size() > 1 && singly_.contains(first.pairing)) {
      for (const size_t index : batch.written) Queue(DeclinedBatch(plan_, index));
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(Claim(batch));
    if (batch.written.empty()) return absl::OkStatus();
    std::string sections = sweep_index_.records().Open(first);
    MatchProcess::Matches matches;
    for (const size_t index : batch.group.matches) {
      auto& [job, folder] = matches.emplace_back(plan_[index], std::nullopt);
      if (!std::ranges::binary_search(batch.written, index)) continue;
      RETURN_IF_ERROR(sweep_index_.Prepare(job, sections));
      folder = sweep_index_.Folder(job);
    }
    const int64_t start = ChangeTime(sweep_index_.RecordFile(plan_[batch.written.back()]));
    // Programs can write to it, and not read it.
    Path reports =
        std::filesystem::absolute(sweep_index_.folder()) / ".python" / absl::StrCat(FreshSeed());
    ASSIGN_OR_RETURN(auto environment, sweep_index_.records().Watch(reports));
    ASSIGN_OR_RETURN(MatchProcess process,
                     MatchProcess::Start(plan_, matches, std::move(environment)));
    running_.push_back(
        {std::move(batch), std::move(process), std::move(reports), std::move(sections), start});
    return absl::OkStatus();
  }

  absl::Status CloseRecords(const Running& each) {
    if (each.sections.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::string reports, ReadFile(each.reports));
    const std::string sections = sweep_index_.records().Close(plan_[each.batch.written[0]],
                                                              each.sections, each.start, reports);
    for (const size_t index : each.batch.written)
      RETURN_IF_ERROR(sweep_index_.Record(plan_[index], sections));
    return absl::OkStatus();
  }

  absl::Status Collect(const Running& each, const Exit& exit) {
    const std::vector<size_t>& written = each.batch.written;
    if (exit == Exit::With(kExitNoReplicas)) {  // The logs tell of nothing but that.
      std::error_code ignored;
      for (const char* log : {kLogFiles.row, kLogFiles.column, kPayoffLogFile})
        std::filesystem::remove(sweep_index_.Folder(plan_[written[0]]) / log, ignored);
      singly_.insert(plan_[written[0]].pairing);
      Queue(each.batch);
    } else {
      done_ += written.size();
      RETURN_IF_ERROR(CloseRecords(each));
      if (const Event* remark = each.process.Last("remark")) {
        progress_.Clear();
        SayError(Name(written) + remark->message.text, "remark");
      }
      if (exit != Exit::With(kExitFinished)) RETURN_IF_ERROR(ReportFailures(each, exit));
    }
    unlink(each.reports.c_str());
    for (const size_t index : written) sweep_index_.Release(plan_[index]);
    return absl::OkStatus();
  }

  std::string Name(const std::vector<size_t>& matches) const {
    return absl::StrCat(
        plan_[matches[0]].folder,
        matches.size() > 1 ? absl::StrCat(" and ", matches.size() - 1, " more") : "", ": ");
  }

  void Fail(const std::vector<size_t>& matches, const std::string& reason, int status) {
    if (status_ == kExitFinished) status_ = status;
    progress_.Clear();
    SayError(Name(matches) + reason, "failure");
  }

  // A replica with a result has a cause of its own, and may well have finished.
  absl::Status ReportFailures(const Running& each, const Exit& exit) {
    std::vector<std::pair<std::string, std::vector<size_t>>> causes;
    for (const size_t index : each.batch.written) {
      const SweepPlan::Job job = plan_[index];
      const absl::StatusOr<StoredResult> result = StoredResult::Read(sweep_index_.Folder(job));
      if (result.ok() && result->status == "finished") continue;
      const std::string reason =
          result.ok() ? Printable(result->reason, 1000) : each.process.Failure(exit);
      RETURN_IF_ERROR(sweep_index_.NoteFailure(job, reason, each.process.Output()));
      if (causes.empty() || causes.back().first != reason) causes.push_back({reason, {}});
      causes.back().second.push_back(index);
    }
    const bool is_known = exit == Exit::With(kExitWrongInput) || exit == Exit::With(kExitForfeit);
    for (const auto& [reason, failed] : causes)
      Fail(failed, reason, is_known ? exit.code : kExitFailed);
    return absl::OkStatus();
  }

  // Each piece of advice is given once in a sweep, and the first caveat of each pair of players.
  // The summary has the rest.
  void PassOnAdvice(const Running& each) {
    const auto say = [&](const std::string& text) {
      if (!advice_.insert(text).second) return;
      progress_.Clear();
      Inform(text);
    };
    if (const Event* advice = each.process.Last("advice")) say(advice->message.text);
    if (const char* why = each.batch.group.why_alone;
        why != nullptr && each.process.Last("prefers_replicas") != nullptr) {
      say(absl::StrCat(
          "a vector learner plays its matches one at a time, which is much slower, because ", why));
    }
    const std::vector<std::string>& caveats = each.process.warnings();
    if (caveats.empty() || !warned_.insert(plan_.PairingOf(each.batch.written[0])).second) return;
    progress_.Clear();
    Warn(absl::StrCat(plan_[each.batch.written[0]].folder, ": ",
                      absl::StrJoin(caveats, ". Also, ")));
  }

  // A match in play counts for the share of its rounds that it has played.
  void ShowProgress() {
    constexpr size_t kWidth = 24;
    auto done = static_cast<double>(done_);
    for (const Running& each : running_) {
      if (const Event* last = each.process.Last("progress"))
        done += static_cast<double>(each.batch.written.size()) * last->share;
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
  SweepIndex& sweep_index_;
  std::map<std::pair<uint64_t, size_t>, Batch> waiting_;
  std::list<Running> running_;
  std::set<const SweepPlan::Pairing*> singly_;  // Those that have declined replicas.
  std::set<size_t> warned_;
  std::set<std::string> advice_;
  size_t total_ = 0;
  size_t done_ = 0;
  int status_ = kExitFinished;
  Clock::time_point start_ = Clock::now();
  StatusLine progress_;
};

}  // namespace

Batch DeclinedBatch(const SweepPlan& plan, size_t index) {
  const char* why = plan.pairings[plan.PairingOf(index)].options.contains("steps")
                        ? "one of the two players cannot take steps in many at once"
                        : "one of the two players cannot play rounds in many at once; a gradient "
                          "rule needs the option steps";
  return {{.matches = {index}, .why_alone = why}, {index}};
}

absl::StatusOr<bool> TakesReplicas(const SweepPlan& plan, const Group& group) {
  MatchProcess::Matches matches = {{plan[group.matches[0]], std::nullopt},
                                   {plan[group.matches[1]], std::nullopt}};
  SweepPlan::Pairing brief = *matches[0].first.pairing;
  brief.options[brief.options.contains("steps") ? "steps" : "rounds"] = "1";
  matches[0].first.pairing = &brief;
  const OrphanReaper orphan_reaper;
  ASSIGN_OR_RETURN(MatchProcess process, MatchProcess::Start(plan, matches));
  std::optional<Exit> exit;
  while (!(exit = process.Wait(Seconds(0.02)))) {
    if (Interrupted()) process.Stop();
  }
  if (exit == Exit::With(kExitNoReplicas)) return false;
  // These end alike on every machine.
  if (exit == Exit::With(kExitFinished) || exit == Exit::With(kExitWrongInput) ||
      process.Last("diverged") != nullptr)
    return true;
  return absl::UnavailableError(process.Failure(*exit));
}

absl::StatusOr<int> PlayBatches(const SweepPlan& plan, SweepIndex& sweep_index,
                                std::vector<Batch> batches, size_t jobs) {
  return BatchRunner(plan, sweep_index, std::move(batches)).Run(jobs);
}

}  // namespace saddle
