#include "saddle/server/run/payoff_host.h"

#include <csignal>
#include <thread>

#include "saddle/common/base/status.h"
#include "saddle/server/net/running_clock.h"
#include "saddle/server/run/interrupts.h"

namespace saddle {

absl::Status PayoffHost::Listen(const Transport::Options& options, const Rules& rules,
                                Transport& players) {
  players_ = &players;
  time_limit_ = Seconds(rules.time_limit_seconds.value_or(0));
  RETURN_IF_ERROR(
      link_.Listen(options, rules, [this](bool is_at_work) { return Watch(is_at_work); }));
  is_listening_ = true;
  return absl::OkStatus();
}

absl::Status PayoffHost::Start(const std::string& command, const Path& log) {
  ASSIGN_OR_RETURN(
      client_, LocalClient::Start({.arguments = {"/bin/sh", "-c", command},
                                   .environment = {{"SADDLE_SEED", ""}, {"SADDLE_ROLE", "payoff"}},
                                   .output = {.label = "payoff | ", .log = log}},
                                  link_.address(), link_.token()));
  return absl::OkStatus();
}

// After a signal or the time limit, the last row is still scored if the function is quick enough.
absl::Status PayoffHost::Watch(bool is_at_work) {
  constexpr Seconds kPatienceAfterSignal{1};
  constexpr Seconds kLeastOvertime{3};
  players_->AnswerPings();
  if (Interrupted() && !signalled_) signalled_ = RunningTime();
  if (signalled_ && RunningTime() - *signalled_ > kPatienceAfterSignal)
    return absl::CancelledError("was still at work when a signal stopped the match");
  if (!is_at_work && referee_->Overtime() > std::max(kLeastOvertime, time_limit_ / 10)) {
    return absl::OutOfRangeError(absl::StrCat("was still at work after the time limit of ",
                                              time_limit_.count(), " s was reached"));
  }
  const std::optional<Process::Exit> exit = client_ ? client_->process->Wait() : std::nullopt;
  return exit ? absl::AbortedError(exit->ToString()) : absl::OkStatus();
}

void PayoffHost::Poll() {
  if (is_listening_) link_.Poll();
}

void PayoffHost::Close() {
  if (is_listening_) link_.Close();
}

void PayoffHost::ShutDown() {
  if (!is_listening_) return;
  const auto wait = [&](Seconds patience) {
    for (const Clock::time_point start = Clock::now(); Clock::now() - start < patience;) {
      link_.Poll();
      if (client_ ? client_->process->Wait().has_value() : !link_.is_connected()) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return false;
  };
  // A Python function that hangs answers the signal with its traceback.
  if (wait(Seconds(link_.has_failed() || Interrupted() ? 0.5 : 5)) || !client_) return;
  client_->process->Signal(SIGTERM);
  wait(Seconds(0.25));
}

}  // namespace saddle
