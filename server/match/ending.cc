#include "saddle/server/match/ending.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "saddle/common/base/protocol.h"
#include "saddle/common/base/status.h"
#include "saddle/server/game/payoff_function.h"

namespace saddle {
namespace {

constexpr std::array kCauseNames = {
    "rounds",       "gap",           "time",          "signal",       "payoff-bound", "refused",
    "write-failed", "oracle-failed", "payoff-failed", "never-joined", "silent",       "away",
    "exited",       "bad-block",     "over-limit",    "no-replicas"};
static_assert(kCauseNames.size() == static_cast<size_t>(Cause::kNoReplicas) + 1);

}  // namespace

const char* Ending::StatusName() const {
  if (ExitStatus() == kExitForfeit) return "forfeit";
  return ExitStatus() == kExitFinished ? "finished" : "interrupted";
}

const char* Ending::CauseName() const { return kCauseNames[static_cast<size_t>(cause)]; }

int Ending::ExitStatus() const {
  if (cause >= Cause::kNeverJoined) return kExitForfeit;
  if (cause == Cause::kSignal) return kExitInterrupted;
  if (cause == Cause::kPayoffBound || cause == Cause::kRefused) return kExitWrongInput;
  return cause > Cause::kTime ? kExitFailed : kExitFinished;
}

int ExitStatusOfEnding(absl::string_view name) {
  const auto* found = std::ranges::find(kCauseNames, name);
  const auto cause = static_cast<Cause>(found - kCauseNames.begin());
  return found == kCauseNames.end() || cause == Cause::kSignal ? kExitFailed
                                                               : Ending{cause, ""}.ExitStatus();
}

Ending Forfeit(Seat seat, Cause cause, const std::string& what_it_did) {
  return {cause, absl::StrCat("the ", SeatName(seat), " player ", what_it_did), seat};
}

Ending OracleFailure(const std::exception& error) {
  const auto* payoff = dynamic_cast<const PayoffError*>(&error);
  if (payoff == nullptr)
    return {Cause::kOracleFailed, absl::StrCat("the gap could not be found: ", error.what())};
  if (payoff->code == absl::StatusCode::kCancelled) return {Cause::kSignal, error.what()};
  if (payoff->code == absl::StatusCode::kOutOfRange) return {Cause::kTime, error.what()};
  return {Cause::kPayoffFailed, error.what()};
}

absl::Status AtBlock(uint64_t round, bool is_step, const absl::Status& error) {
  return At(
      is_step ? absl::StrCat("at step ", StepsIn(round) + 1) : absl::StrCat("at round ", round),
      error);
}

Ending BadBlock(Seat seat, const absl::Status& told) {
  return absl::IsResourceExhausted(told)
             ? Forfeit(seat, Cause::kOverLimit, absl::StrCat("went past a limit ", told.message()))
             : Forfeit(seat, Cause::kBadBlock, absl::StrCat("sent a bad block ", told.message()));
}

}  // namespace saddle
