// Finds what a player could gain by deviating, from nothing but the values of a payoff function.

#ifndef SADDLE_SERVER_MATCH_GAINS_H_
#define SADDLE_SERVER_MATCH_GAINS_H_

#include <algorithm>
#include <optional>
#include <vector>

#include "saddle/server/game/payoff_function.h"

namespace saddle {

// A player's reward near one of its actions x, to the first order.
struct Tangent {
  // If the reward is concave, no deviation gains more.
  double Bound() const { return gain + error; }

  double reward = 0;
  Vector gradient = {};
  // The x' that maximises gradient·(x' − x), and that maximum.
  Vector best_response = {};
  double gain = 0;
  // An estimate of the error in the gain, which errs high.
  double error = 0;
  // How much the reward would vary over the set if it were everywhere as it is here. A steep one
  // varies far more.
  double variation = 0;
};

// One player's term of the gap of a pair of actions, in reward units.
struct Gain {
  double Value() const { return std::max(tangent.Bound(), found); }
  // Whether a real gain has exceeded the tangent's bound. The reward is then not concave, or finite
  // differences do not show its slope.
  bool BreaksBound() const;

  Index replica;
  // It has the sets whose oracles to use.
  const Game* game;
  Seat seat;
  PerSeat<Vector> pair;

  Tangent tangent = {};
  // The best action that has been tried, and what it really gains.
  Vector deviation = pair[seat];
  double found = 0;
  bool is_searched = false;
  // A payoff beside the pair was no usable number, so that there is no tangent.
  std::optional<PayoffError> fault = std::nullopt;
};

// Each of its methods takes any number of gains, whose evaluations share the function's calls.
class GainFinder {
 public:
  using Gains = std::vector<Gain*>;

  explicit GainFinder(PayoffFunction& function) : function_(function) {}

  // Finds the tangent, by one-sided finite differences of the third order along rays toward points
  // of the set. Then tries real deviations toward its best response.
  void Measure(const Gains& gains);
  // After Measure: tries a fixed sample of the whole set, and climbs by long finite differences.
  void Search(Gains gains);

  // Tries count(k) other actions in the place of that of gains[k], and keeps the best deviation.
  // Before that, `take` is given the player's rewards. Those that are no usable numbers are NaN.
  void Deviate(
      const Gains& gains, absl::FunctionRef<Index(size_t k)> count,
      absl::FunctionRef<void(size_t k, Index i, Eigen::Ref<Vector>& action)> write,
      absl::FunctionRef<void(size_t k, const Vector& rewards)> take = [](size_t, const Vector&) {});

 private:
  // A tangent at one of the player's actions, against the opponent's action in the gain's pair.
  struct Trial {
    Gain* gain;
    Vector start;
    double step;  // As a share of a ray.
    Tangent tangent = {};
  };

  void FindTangents(std::vector<Trial>& trials);
  Tangent Differentiate(const Trial& trial, const Vector& rewards) const;
  void Refine(const Gains& gains);
  void Follow(const std::vector<Trial>& trials, Index lengths, double ratio);

  PayoffFunction& function_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_GAINS_H_
