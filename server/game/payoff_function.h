// A payoff function: the program that computes it, and the checks of what that program answers.

#ifndef SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_
#define SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "saddle/common/seat.h"
#include "saddle/server/game/cost.h"
#include "saddle/server/game/domain.h"
#include "saddle/server/game/game.h"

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

// The rewards of a game that is given by a function. It asks the game's program only about points
// of the two sets, in calls of a limited size, and checks what comes back. A call that fails throws
// a PayoffError, and so does every later one.
class PayoffFunction {
 public:
  // Writes the two actions of the pair with this index, and returns the replica that asks about it.
  using PairWriter = absl::FunctionRef<Index(Index, Eigen::Ref<Vector>&, Eigen::Ref<Vector>&)>;
  // Is told of a pair, by its index, whose payoff is no usable number. It must not call Evaluate.
  using FaultHandler = absl::FunctionRef<void(Index, const PayoffError&)>;

  // Both must outlive this.
  PayoffFunction(const Game& game, PayoffProgram& program, size_t replicas);

  // Finds out the size of the payoffs. It comes before Evaluate, and keeps a failure for that.
  void Survey();
  // Each seat's own reward for each of `count` pairs. By default a fault is thrown.
  void Evaluate(Index count, PairWriter write, PerSeat<Vector>& rewards,
                FaultHandler handle = Throw);

  const Domain& domain(Seat seat) const { return domains_[seat]; }

  // The pairs that it has been asked about for a replica. The survey counts for each of them.
  uint64_t evaluations(Index replica) const { return evaluations_[0] + evaluations_[1 + replica]; }

  // These are known once Evaluate has returned.
  bool is_zero_sum() const { return is_zero_sum_.value(); }
  // How much a seat's reward varies with its own action, apart from outliers. It is positive.
  double variation(Seat seat) const { return variations_[seat]; }
  // About the rounding error of a reward, if the function loses no digits on the way.
  double RoundingError(double reward) const { return precision_ * std::abs(reward); }

 private:
  // A pair that has been evaluated, and is to be evaluated again as a check.
  struct Repeat {
    PerSeat<Vector> actions;
    PerSeat<double> payoffs;
    Index replica;
  };

  static void Throw(Index pair, const PayoffError& error);

  void Call(Index first, Index count, PairWriter write, PerSeat<Vector>& rewards,
            FaultHandler handle);
  void Ask(Index count);
  void CheckRepeat(const Repeat& repeat, Index place);
  std::string ShowPair(Index place) const;
  [[noreturn]] void Fail(const PayoffError& error);

  const Game& game_;
  PayoffProgram& program_;
  PerSeat<Domain> domains_;
  Index pairs_per_call_;

  // The pairs and the payoffs of the current call.
  PerSeat<Matrix> pairs_;
  PerSeat<Vector> payoffs_;
  std::vector<Index> askers_;

  bool is_surveyed_ = false;
  PerSeat<std::vector<double>> surveyed_;  // The survey's usable payoffs, as they were given.
  uint64_t calls_ = 0;
  std::optional<Repeat> repeat_;
  std::optional<bool> is_zero_sum_;
  PerSeat<double> sizes_;  // The largest size of a reward in the survey's inner pairs.
  PerSeat<double> variations_;
  double precision_ = std::numeric_limits<double>::epsilon();  // Of its floating-point type.
  // Those of the survey, whose replica is −1, and then each replica's.
  std::vector<uint64_t> evaluations_;
  std::optional<PayoffError> failure_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_
