// The update rule of the learner `turns` on a game tree.

#ifndef SADDLE_PLAYER_LEARNERS_REGRET_MATCHING_H_
#define SADDLE_PLAYER_LEARNERS_REGRET_MATCHING_H_

#include <memory>

#include "saddle/common/geometry/decisions.h"
#include "saddle/common/seat.h"
#include "saddle/player/learners/turn_method.h"

namespace saddle {

// Counterfactual regret matching on a tree, discounted and predictive (after PDCFR+ of Xu, Li, Liu,
// Fu, Fu, Xing and Cheng, 2024). It needs no step size, and a step takes one pass over the tree.
//
// What is played is the weighted average of the iterates. The opponent does the same, so the
// gradient at its latest iterate follows by linearity.
//
// It departs from that paper in three ways: the prediction is damped, the iterate now and then
// restarts from the average, and regrets that rounding could explain move nothing. Its
// constants were fitted on small versions of Leduc poker, Goofspiel, Battleship, Liar's dice and
// Oshi-Zumo.
class RegretMatching final : public TurnMethod {
 public:
  RegretMatching(std::shared_ptr<const TreeCorners> tree, Seat seat);

  const Vector& action() const override { return average_; }
  void Step(const Measurement& measurement) override;

 private:
  void Match(Vector gradient, double error);
  void Restart();

  std::shared_ptr<const TreeCorners> tree_;
  const Decisions& decisions_;
  Seat seat_;
  double steps_ = 0;  // t
  double next_restart_;
  Vector regrets_;   // R
  Vector behavior_;  // The latest iterate.
  Vector average_;
  Vector measured_;  // The gradient at the opponent's average.
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_REGRET_MATCHING_H_
