// The rewards, costs and gaps of the probes by which a gradient rule measures its gradient.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_PROBES_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_PROBES_H_

#include <memory>
#include <vector>

#include "saddle/common/base/matrix_product.h"
#include "saddle/server/blocks/block.h"
#include "saddle/server/game/game.h"

namespace saddle {

// The anchors toward which one seat's steps probe, in the form that makes all probes of all
// replicas one matrix product.
class ProbeDirections {
 public:
  // It does nothing if they are the last ones.
  void Use(const std::shared_ptr<const Anchors>& anchors, const Side& side);

  // The product of each anchor with each column of `directions`. It may be written to `room`.
  const Matrix& Values(const Matrix& directions, Matrix& room) const;

 private:
  std::shared_ptr<const Anchors> anchors_;
  bool are_unit_vectors_ = false;
  LinearMap transposed_;
};

// What one seat pays for the probes of a step, beyond the cost of its point. For anchor s that is
//   weight·(slope·s − offset) + remainder,
// which takes one product with a quadratic cost's matrix, or one pass over an entropy's terms.
class ProbeCosts {
 public:
  // For the points of the replicas from `first` on, which have this cost. It writes their slopes.
  void Expand(const Cost& cost, const ActionList& action_list, Index first,
              const PointColumns& points, double* slopes);
  // For each of those points; and the remainder for each anchor.
  const Secant& secant(Index point) const { return secants_[point]; }
  auto remainder(Index point) const { return remainders_.col(point); }

 private:
  std::shared_ptr<const Anchors> anchors_;
  Vector curvatures_;
  std::vector<Secant> secants_;
  Matrix remainders_;
};

// Bounds the largest best-response value among the probes of one seat's step, as closely as
// kGapSlack and kRelativeGapSlack demand. A best-response value is convex in the action, so most
// probes need no oracle call.
class ProbeScores {
 public:
  // The step's point has this best-response value, and its pair has this gap.
  double Worst(const Game& game, Seat seat, const ActionList& action_list, Index replica,
               double best_response_value, double gap, const Heartbeat& heartbeat);

 private:
  std::shared_ptr<const Anchors> anchors_;
  Vector best_response_values_;  // One for each anchor.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_PROBES_H_
