#ifndef SADDLE_SERVER_MATCH_PROBES_H_
#define SADDLE_SERVER_MATCH_PROBES_H_

#include <memory>

#include "saddle/server/game/game.h"
#include "saddle/server/match/block.h"

namespace saddle {

// The anchors toward which one seat's steps probe, in the form that makes all probes of all replicas
// one matrix product.
class ProbeDirections {
 public:
  // It does nothing if they are the last ones. Null stands for none.
  void Use(const std::shared_ptr<Anchors>& anchors, const Side& side);

  Index size() const { return anchors_ ? anchors_->size() : 0; }
  const Vector& sum() const { return sum_; }
  // The product of each anchor with each column of `directions`.
  void Values(const Matrix& directions, Matrix& values) const;

 private:
  std::shared_ptr<const Anchors> anchors_;
  bool are_unit_vectors_ = false;
  Matrix transposed_;
  Vector sum_;
};

// What one seat pays for the probes of a step, beyond the cost of its point. For anchor s that is
//   weight·(slope·s − level) + rest,
// which takes one product with a quadratic cost's matrix, or one pass over an entropy's terms.
class ProbeCosts {
 public:
  // Writes the slope, and sets rest().
  Secant Expand(const Cost& cost, const Menu& menu, Index replica, Eigen::Ref<Vector> slope);
  // For each anchor.
  const Vector& rest() const { return rest_; }

 private:
  std::shared_ptr<const Anchors> anchors_;
  Vector curvatures_;
  Vector rest_;
};

// Bounds the largest concession among the probes of one seat's step, as closely as kGapSlack and
// kRelativeGapSlack demand. A concession is convex in the action, so most probes need no oracle call.
class ProbeScores {
 public:
  // The step's point has this concession, and its pair has this gap.
  double Worst(const Game& game, Seat seat, const Menu& menu, Index replica, double concession, double gap, const Pulse& pulse);

 private:
  std::shared_ptr<const Anchors> anchors_;
  Vector concessions_;  // Of the anchors themselves.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_PROBES_H_
