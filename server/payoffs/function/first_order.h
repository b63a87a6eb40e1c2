// Computes the first-order gap of a game that is given by a function, by finite differences.

#ifndef SADDLE_SERVER_PAYOFFS_FUNCTION_FIRST_ORDER_H_
#define SADDLE_SERVER_PAYOFFS_FUNCTION_FIRST_ORDER_H_

#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/game/payoff_function.h"

namespace saddle {

// The first-order gap of a pair of actions (x, y), in reward units. With g and h the gradients of
// each player's own reward in its own action, it is
//   max over x' of g·(x' − x)  +  max over y' of h·(y' − y).
struct FirstOrder {
  struct Player {
    double reward = 0;
    Vector gradient;
    // Its term of the gap, as measured; and an estimate of the error in that, which errs high.
    double gain = 0;
    double error = 0;
    // Whether its reward is certain to curve upward along some line through the pair.
    bool curves_upward = false;

    double GainBound() const { return gain + error; }
  };

  double Gap() const { return players.row.GainBound() + players.column.GainBound(); }

  PerSeat<Player> players;
};

// For each of some pairs. The gradients come from one-sided finite differences of the fourth order,
// along rays from the pair toward points of the sets. `game` has the sets whose oracles to use.
std::vector<FirstOrder> FindFirstOrder(PayoffFunction& function, const Game& game,
                                       std::vector<PerSeat<Vector>> pairs);

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_FUNCTION_FIRST_ORDER_H_
