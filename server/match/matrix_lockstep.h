// A matrix game's rewards and gaps for LockstepEngine, with those of a gradient rule's probes.

#ifndef SADDLE_SERVER_MATCH_MATRIX_LOCKSTEP_H_
#define SADDLE_SERVER_MATCH_MATRIX_LOCKSTEP_H_

#include <cmath>
#include <memory>
#include <vector>

#include "saddle/common/base/matrix_product.h"
#include "saddle/server/game/game.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/played_actions.h"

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

// One seat's PlayedActions as a matrix game sees them. Every matrix has a column per replica. What
// is found for an action list is kept for as long as the action list stays.
class ScoredActions {
 public:
  ScoredActions(Seat seat, const Replicas& replicas);

  // Whether every game's matrix is dense, so that a unit vector's payoff vector is one of its
  // columns.
  bool is_dense() const { return is_dense_; }

  // Starts on a round, and forgets what no longer holds. `actions` must outlive this.
  void Take(const Block& block, const PlayedActions& actions);

  // Each action's payoff vector. Unless they are unit vectors, FindPayoffVectors must come first.
  void FindPayoffVectors();
  const Matrix& payoff_vectors() const { return payoff_vectors_; }
  auto PayoffVector(Index replica) const {
    return actions_->are_unit_vectors()
               ? unit_payoff_vectors_[replica]->col(actions_->Coordinate(replica))
               : payoff_vectors_.col(replica);
  }

  bool has_costs() const { return has_costs_; }
  double Cost(Index replica) {
    if (!has_costs_) return 0;
    const double known = Kept(costs_, replica);
    return std::isnan(known) ? FindCost(replica) : known;
  }
  void SetCost(Index replica, double cost) { Kept(costs_, replica) = cost; }

  // It takes an oracle call, the first time that a replica plays the action.
  double BestResponseValue(Index replica) {
    const double known = Kept(best_response_values_, replica);
    return std::isnan(known) ? FindBestResponseValue(replica) : known;
  }

 private:
  double& Kept(Matrix& values, Index replica) const {
    return values(actions_->choices()[replica], replica);
  }
  double FindCost(Index replica);
  double FindBestResponseValue(Index replica);

  Seat seat_;
  const Replicas& replicas_;
  bool has_costs_ = false;
  bool is_dense_ = true;
  std::vector<const Matrix*> unit_payoff_vectors_;

  const PlayedActions* actions_ = nullptr;
  std::shared_ptr<const ActionList> action_list_;
  Matrix payoff_vectors_;
  bool has_payoff_vectors_ = false;
  // These have a row for each action of the list. An entry is NaN until it is needed.
  Matrix costs_;
  Matrix best_response_values_;
};

// The rewards and gaps of a round or a step, from a few matrix products for all replicas. A
// replica's numbers have the same bits in a group of any size.
class MatrixLockstep final : public LockstepRewards {
 public:
  MatrixLockstep(Replicas& replicas, const Heartbeat& heartbeat);

  bool TakesCoordinates() const override { return seats_.row.scored.is_dense(); }
  void Find(LockstepRound& round) override;
  void Score(const LockstepRound& round) override;
  void Count(const LockstepRound& round) override;

 private:
  struct SeatState {
    SeatState(Seat seat, const Replicas& replicas);

    ScoredActions scored;
    // For a step. The matrices have a column per replica.
    ProbeDirections directions;
    std::vector<ProbeCosts> costs;  // For each run.
    std::vector<ProbeScores> scores;
    Matrix slopes;
    Matrix remainders;
    Vector offsets;
    Vector spent;  // On all the probes, beyond the point's cost.
  };

  void FindRewards(LockstepRound& round);
  void PrepareProbes(const LockstepRound& round, Seat seat);
  void FindGains(LockstepRound& round, Seat seat);

  Replicas& replicas_;
  const Heartbeat& heartbeat_;
  PerSeat<SeatState> seats_;
  Vector gaps_;
  Vector worst_gaps_;  // With the probes of a step.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_MATRIX_LOCKSTEP_H_
