// A player's main loop: it joins the referee, plays, and resumes a broken connection.

#include "saddle/player/play.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "absl/strings/match.h"
#include "saddle/common/base/progress.h"
#include "saddle/common/base/status.h"
#include "saddle/common/wire/grpc_settings.h"
#include "saddle/player/client/built_in_play.h"
#include "saddle/player/client/connection.h"
#include "saddle/player/client/plan_runner.h"
#include "saddle/player/client/runner.h"

namespace saddle {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// How long to wait for a referee that has yet to start.
constexpr Seconds kFirstPatience{30};
// A host that answers, with nobody on the port, has lost its referee for good.
constexpr Seconds kRefusedPatience{5};

void ReportSetUp(const std::stop_token& stop, Connection& connection, Seconds timeout) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopped;
  while (!stopped.wait_for(lock, stop, std::min(timeout / 4, Seconds(0.2)),
                           [&] { return stop.stop_requested(); })) {
    v1::PlayRequest request;
    request.mutable_setting_up()->set_progress(LatestProgress());
    connection.Write(request);
  }
}

class Player {
 public:
  Player(Environment environment, v1::Join join, const LearnerFinder& find_learner)
      : environment_(std::move(environment)), join_(std::move(join)), find_learner_(find_learner) {}

  absl::Status Play() {
    while (true) {
      RETURN_IF_ERROR(PlayOneStream());
      if (ended_) return absl::OkStatus();
      const Seconds away = Clock::now() - last_heard_;
      if (away > Patience()) {
        if (absl::IsInvalidArgument(breakage_)) return breakage_;
        return absl::UnavailableError(absl::StrCat(runner_ ? "lost" : "cannot reach",
                                                   " the referee at ", environment_.referee, ": ",
                                                   breakage_.message()));
      }
      std::this_thread::sleep_for(std::clamp(away / 2, Seconds(0.001), Seconds(0.25)));
    }
  }

 private:
  // How long to go on trying, given the last breakage.
  Seconds Patience() const {
    if (absl::StrContains(breakage_.message(), "Connection refused")) {
      return runner_ ? std::min(patience_, kRefusedPatience) : patience_;
    }
    const bool suspended = environment_.supervised && absl::IsUnavailable(breakage_);
    return suspended ? Seconds::max() : patience_;
  }

  // An error is final. A stream that is worth another try leaves its cause in `breakage_`.
  absl::Status PlayOneStream() {
    const absl::StatusOr<std::string> token = ReadToken();
    breakage_ = token.status();
    if (!token.ok()) return absl::OkStatus();
    v1::PlayRequest request;
    *request.mutable_join() = join_;
    request.mutable_join()->set_token(*token);
    request.mutable_join()->set_wants_lane(true);
    // Even a first Join may have been accepted, with only its Welcome lost.
    if (tried_) {
      request.mutable_join()->mutable_resume()->set_answered_rounds(
          runner_ ? runner_->answered_rounds() : 0);
    }
    tried_ = true;

    const std::unique_ptr<Connection> connection = Connection::Open(environment_);
    connection->Write(request);
    bool heard = false;
    for (v1::PlayResponse response; connection->Read(response); heard = true) {
      if (response.welcome().has_lane()) connection->TryLane(response.welcome().lane());
      RETURN_IF_ERROR(Take(response, *connection));
      while (runner_ && !ended_) {
        ASSIGN_OR_RETURN(const v1::PlayRequest* block, runner_->NextBlock());
        if (block == nullptr) break;
        connection->Write(*block);
      }
    }
    if (heard) last_heard_ = Clock::now();
    breakage_ = connection->Finish();
    // A token file may have been left by an earlier match.
    const bool stale = absl::IsUnauthenticated(breakage_) && ReadToken() != token;
    if (ended_ || stale || IsBroken(breakage_)) return absl::OkStatus();
    return absl::AbortedError(
        absl::StrCat("the referee closed the stream: ", breakage_.ToString()));
  }

  absl::Status Take(const v1::PlayResponse& response, Connection& connection) {
    if (response.has_end()) {
      ended_ = true;
    } else if (response.has_welcome()) {
      const v1::Welcome& welcome = response.welcome();
      patience_ = Seconds(welcome.limits().timeout_seconds());
      if (!runner_) {
        std::jthread reporter;  // It has the connection to itself, up to the end of this scope.
        // A built-in learner's set-up is sure to end, so its progress may hold off the timeout.
        if (join_.built_in()) {
          reporter = std::jthread(ReportSetUp, std::ref(connection), patience_);
        }
        ASSIGN_OR_RETURN(runner_, MakeRunner(welcome));
      }
      runner_->Rewind(welcome.next_round());
    } else if (runner_ && (response.has_rewards() || response.has_tallies())) {
      return runner_->Answer(response);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Runner>> MakeRunner(const v1::Welcome& welcome) {
    ASSIGN_OR_RETURN(make_learner_, find_learner_(join_.name().empty() ? welcome.default_learner()
                                                                       : join_.name()));
    if (welcome.replica_seeds().empty()) {
      ASSIGN_OR_RETURN(const uint64_t seed, ReadSeed());
      return PlanRunner::Create(welcome, seed, make_learner_);
    }
    return Replicate(welcome, make_learner_);
  }

  // Whether the status comes from the network, and is not the referee's verdict.
  static bool IsBroken(const absl::Status& status) {
    return absl::IsUnavailable(status) || absl::IsCancelled(status) || absl::IsInternal(status) ||
           absl::IsUnknown(status) ||
           (absl::IsResourceExhausted(status) && absl::StrContains(status.message(), "RST_STREAM"));
  }

  Environment environment_;
  v1::Join join_;
  const LearnerFinder& find_learner_;
  LearnerFactory make_learner_;  // A learner may refer to what its factory has captured.
  std::unique_ptr<Runner> runner_;
  bool tried_ = false;
  bool ended_ = false;
  absl::Status breakage_;
  Clock::time_point last_heard_ = Clock::now();
  Seconds patience_ = kFirstPatience;
};

}  // namespace

absl::Status PlayBuiltIn(v1::Join join, const LearnerFinder& find_learner) {
  ASSIGN_OR_RETURN(Environment environment, Environment::Read());
  try {
    return Player(std::move(environment), std::move(join), find_learner).Play();
  } catch (const OracleError& error) {
    return absl::InternalError(error.what());
  }
}

absl::Status Play(const std::string& name, const LearnerFactory& make_learner) {
  v1::Join join;
  join.set_name(name);
  join.set_wants_model(true);
  return PlayBuiltIn(std::move(join), [&](const std::string&) { return make_learner; });
}

int PlayerMain(const std::string& name, const LearnerFactory& make_learner) {
  ConfigureLibraries();
  return Conclude(name, Play(name, make_learner));
}

}  // namespace saddle
