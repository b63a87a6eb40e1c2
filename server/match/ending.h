// The ways in which a match can end, with their names in result.json and their exit statuses.

#ifndef SADDLE_SERVER_MATCH_ENDING_H_
#define SADDLE_SERVER_MATCH_ENDING_H_

#include <cstdint>
#include <exception>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "saddle/common/seat.h"

namespace saddle {

// Each way in which a match can end.
enum class Cause : uint8_t {
  // Finished.
  kRounds,
  kGap,
  kTime,
  // Interrupted.
  kSignal,
  kPayoffBound,
  kRefused,
  kWriteFailed,
  kOracleFailed,
  kPayoffFailed,
  // Forfeited.
  kNeverJoined,
  kSilent,
  kAway,
  kExited,
  kBadBlock,
  kOverLimit,
  // No match of these is recorded.
  kNoReplicas,
};

// For the operator alone: a player is told only that the match has ended.
struct Ending {
  // The values of `status` and `ending` in result.json.
  const char* StatusName() const;
  const char* CauseName() const;
  int ExitStatus() const;

  Cause cause;
  // A sentence, such as "the row player never joined".
  std::string reason;
  // Nothing if neither seat joined.
  std::optional<Seat> forfeited = std::nullopt;
  // The play itself has failed, and would fail again: by an illegal action, an exceeded bound or a
  // learner's exception. A timeout, a signal or a failure to start is no divergence.
  bool is_divergence =
      cause == Cause::kBadBlock || cause == Cause::kOverLimit || cause == Cause::kPayoffBound;
};

// For a stored result with this `ending`. A signal of the past is only a failure, as is no ending.
int ExitStatusOfEnding(absl::string_view name);

Ending Forfeit(Seat seat, Cause cause, const std::string& what_it_did);
// For an OracleError, which may be a PayoffError.
Ending OracleFailure(const std::exception& error);

// An error in the block that starts at this round, as its player is told of it; and its forfeit.
absl::Status AtBlock(uint64_t round, bool is_step, const absl::Status& error);
Ending BadBlock(Seat seat, const absl::Status& told);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_ENDING_H_
