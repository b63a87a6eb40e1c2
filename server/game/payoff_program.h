// The interface of the external program that computes a payoff function.

#ifndef SADDLE_SERVER_GAME_PAYOFF_PROGRAM_H_
#define SADDLE_SERVER_GAME_PAYOFF_PROGRAM_H_

#include <stdexcept>

#include "absl/status/status.h"
#include "saddle/common/seat.h"
#include "saddle/server/game/cost.h"

namespace saddle {

// What computes the payoffs of a game that is given by a function.
class PayoffProgram {
 public:
  virtual ~PayoffProgram() = default;

  // Pair i is column i of each seat's points. Gives the row player's payoff for each pair, and the
  // column player's unless the game is zero-sum; it checks only their number. An error's message
  // says what the program did, such as "exited with status 1". It is CANCELLED if a signal came.
  // The program was not asked if it is UNAVAILABLE, as it had failed before, or OUT_OF_RANGE, as
  // the match's time had run out.
  virtual absl::Status Evaluate(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) = 0;
};

// The program has failed, or its answer cannot be used.
struct PayoffError : OracleError {
  explicit PayoffError(const std::string& what, absl::StatusCode cause = absl::StatusCode::kUnknown)
      : OracleError("the payoff function " + what), code(cause) {}

  absl::StatusCode code;  // As Evaluate gave it.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_PROGRAM_H_
