// Evaluates a user's payoff function through its program, and checks the answers.

#ifndef SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_
#define SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "saddle/server/game/domain.h"
#include "saddle/server/game/game.h"
#include "saddle/server/game/payoff_program.h"

namespace saddle {

// The rewards of a game that is given by a function. It asks the game's program only about points
// of the two sets, in calls of a limited size, and checks what comes back. A call that fails throws
// a PayoffError, and so does every later one.
class PayoffFunction {
 public:
  // Writes the two actions of the pair with this index.
  using PairWriter = absl::FunctionRef<void(Index, Eigen::Ref<Vector>&, Eigen::Ref<Vector>&)>;
  // Is told of a pair, by its index, whose payoff is no usable number. It must not call Evaluate.
  using FaultHandler = absl::FunctionRef<void(Index, const PayoffError&)>;

  // Both must outlive this.
  PayoffFunction(const Game& game, PayoffProgram& program);

  // Each seat's own reward for each of `count` pairs. By default a fault is thrown.
  void Evaluate(Index count, PairWriter write, PerSeat<Vector>& rewards,
                FaultHandler handle = Throw);

  const Domain& domain(Seat seat) const { return domains_[seat]; }

  // These are known once Evaluate has returned.
  bool is_zero_sum() const { return is_zero_sum_.value(); }
  // The largest size of a reward among a few fixed pairs that are spread over the sets.
  double typical_size() const { return typical_size_; }
  // How much the rewards differ among those pairs; or typical_size, if they do not.
  double typical_variation() const { return typical_variation_; }
  // About the rounding error of a reward, also for a function that returns only a few digits.
  double RoundingError(double reward) const {
    return std::max(precision_ * std::max(std::abs(reward), typical_size_), resolution_ / 2);
  }

 private:
  // A pair that has been evaluated, and is to be evaluated again as a check.
  struct Repeat {
    PerSeat<Vector> actions;
    PerSeat<double> payoffs;
  };

  static void Throw(Index pair, const PayoffError& error);

  void Survey();
  double FindResolution(Seat seat, const PerSeat<Vector>& from, const PerSeat<Vector>& to);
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

  uint64_t calls_ = 0;
  std::optional<Repeat> repeat_;
  std::optional<bool> is_zero_sum_;
  double typical_size_ = 0;
  double typical_variation_ = 0;
  // The relative precision of its floating-point type, and the step to which it rounds its results.
  double precision_ = 0;
  double resolution_ = 0;
  std::optional<PayoffError> failure_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_FUNCTION_H_
