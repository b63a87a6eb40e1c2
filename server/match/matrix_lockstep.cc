// A matrix game's rewards and gaps for LockstepEngine, with those of a gradient rule's probes.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/common/system/matrix_product.h"
#include "saddle/server/game/game.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/reward_table.h"

namespace saddle {
namespace {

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

// A dot product adds in an order that does not depend on where the column lies in memory.
double Sum(const VectorView& column) { return column.dot(Vector::Ones(column.size())); }

void ProbeDirections::Use(const std::shared_ptr<const Anchors>& anchors, const Side& side) {
  if (anchors_ == anchors) return;
  anchors_ = anchors;
  are_unit_vectors_ = anchors->corners && side.description.has_simplex();
  transposed_ = LinearMap(anchors->points.transpose());
}

const Matrix& ProbeDirections::Values(const Matrix& directions, Matrix& room) const {
  if (are_unit_vectors_) return directions;  // NOLINT(bugprone-return-const-ref-from-parameter)
  if (anchors_->corners) {
    room.resize(anchors_->size(), directions.cols());
    for (Index i = 0; i < directions.cols(); ++i)
      room.col(i) = anchors_->corners->Values(directions.col(i));
  } else {
    transposed_.Apply(directions, room);
  }
  return room;
}

void ProbeCosts::Expand(const Cost& cost, const ActionList& action_list, Index first,
                        const PointColumns& points, double* slopes) {
  const Index count = action_list.anchors ? action_list.anchors->size() : 0;
  const double weight = action_list.blend_weight;
  secants_.resize(points.cols());
  remainders_.resize(count, points.cols());
  if (count == 0 || weight == 0 ||
      !(action_list.has_corners() || cost.is_linear() || cost.is_quadratic())) {
    Vector probe(points.rows());
    for (Index point = 0; point < points.cols(); ++point) {
      secants_[point] = {cost.Value(points.col(point)), 0};
      for (Index i = 0; i < count; ++i) {
        action_list.Write(action_list.listed() + i, first + point, probe);
        remainders_(i, point) = cost.Value(probe) - secants_[point].value;
      }
    }
    std::fill_n(slopes, points.size(), 0);
    return;
  }
  if (anchors_ != action_list.anchors) {
    anchors_ = action_list.anchors;
    curvatures_.setZero(count);
    for (Index i = 0; cost.is_quadratic() && i < count; ++i)
      curvatures_[i] = cost.Curvature(anchors_->Point(i));
  }
  remainders_.colwise() = weight * weight * curvatures_;
  cost.Blends(points, weight, slopes, secants_.data());
}

double ProbeScores::Worst(const Game& game, Seat seat, const ActionList& action_list, Index replica,
                          double best_response_value, double gap, const Heartbeat& heartbeat) {
  if (!action_list.anchors) return best_response_value;
  const double weight = action_list.blend_weight;
  const double spread = game.spread / game.scale;
  const double slack = std::max(kGapSlack * spread, kRelativeGapSlack * gap);
  // No two best-response values differ by more than the range of the payoffs.
  const double move = 2 * (game.bound_is_stated ? game.reach : spread) * weight;
  if (move <= slack) return best_response_value + move;
  if (anchors_ != action_list.anchors) {
    anchors_ = action_list.anchors;
    best_response_values_.setZero(anchors_->size());
    for (Index i = 0; i < anchors_->size() && heartbeat(); ++i)
      best_response_values_[i] = game.BestResponseValue(seat, anchors_->Point(i));
  }
  if (weight == 1) return std::max(best_response_value, best_response_values_.maxCoeff());
  double known = best_response_value;  // Some probe has this value.
  double bound = best_response_value;  // None has a larger one.
  Vector probe(action_list.actions.rows());
  for (Index i = 0; i < best_response_values_.size(); ++i) {
    double own = best_response_value + weight * (best_response_values_[i] - best_response_value);
    if (own > known + slack && heartbeat()) {
      action_list.Write(action_list.listed() + i, replica, probe);
      own = game.BestResponseValue(seat, probe);
      known = std::max(known, own);
    }
    bound = std::max(bound, own);
  }
  return bound;
}

ScoredActions::ScoredActions(Seat seat, const Replicas& replicas)
    : seat_(seat), replicas_(replicas) {
  for (const Game* game : replicas.games) {
    has_costs_ = has_costs_ || game->sides[seat].cost;
    unit_payoff_vectors_.push_back(game->rewards->UnitPayoffVectors(seat));
    is_dense_ = is_dense_ && unit_payoff_vectors_.back() != nullptr;
  }
}

void ScoredActions::Take(const Block& block, const PlayedActions& actions) {
  actions_ = &actions;
  if (!actions.are_new()) return;
  has_payoff_vectors_ = false;
  if (action_list_ == block.action_list && best_response_values_.rows() == block.size()) return;
  action_list_ = block.action_list;
  best_response_values_.setConstant(block.size(), replicas_.size(), NAN);
  if (has_costs_) costs_.setConstant(block.size(), replicas_.size(), NAN);
}

void ScoredActions::FindPayoffVectors() {
  if (actions_->are_unit_vectors() || std::exchange(has_payoff_vectors_, true)) return;
  const std::vector<const Game*>& games = replicas_.games;
  payoff_vectors_.resize(games[0]->sides[Opponent(seat_)].set->dimension(), replicas_.size());
  for (const Replicas::Run& run : replicas_.runs) {
    games[run.first]->rewards->PayoffVectors(seat_, actions_->Points(run),
                                             payoff_vectors_.middleCols(run.first, run.count));
  }
}

double ScoredActions::FindCost(Index replica) {
  const Side& side = replicas_.games[replica]->sides[seat_];
  return Kept(costs_, replica) =
             actions_->are_unit_vectors()
                 ? side.CostOf(Vector::Unit(side.set->dimension(), actions_->Coordinate(replica)))
                 : side.CostOf(actions_->Point(replica));
}

double ScoredActions::FindBestResponseValue(Index replica) {
  FindPayoffVectors();
  return Kept(best_response_values_, replica) =
             replicas_.games[replica]->sides[Opponent(seat_)].Best(PayoffVector(replica)) +
             Cost(replica);
}

MatrixLockstep::SeatState::SeatState(Seat seat, const Replicas& replicas)
    : scored(seat, replicas), costs(replicas.runs.size()), scores(replicas.size()) {}

MatrixLockstep::MatrixLockstep(Replicas& replicas, const Heartbeat& heartbeat)
    : replicas_(replicas),
      heartbeat_(heartbeat),
      seats_{{Seat::kRow, replicas}, {Seat::kColumn, replicas}},
      gaps_(Vector::Zero(replicas.size())),
      worst_gaps_(gaps_) {}

void MatrixLockstep::Find(LockstepRound& round) {
  for (const Seat seat : kSeats) {
    seats_[seat].scored.Take(*round.blocks[seat], round.actions[seat]);
    if (round.actions[seat].probes() > 0) PrepareProbes(round, seat);
  }
  FindRewards(round);
  for (const Seat seat : kSeats) {
    if (round.actions[seat].probes() > 0) FindGains(round, seat);
  }
}

// A unit vector's payoff vector is a column of the matrix, and its reward is an entry of the
// other's payoff vector.
void MatrixLockstep::FindRewards(LockstepRound& round) {
  const auto& [x, y] = round.actions;
  ScoredActions& row = seats_.row.scored;
  ScoredActions& column = seats_.column.scored;
  Vector& rewards = round.rewards.row;
  if (x.are_unit_vectors() && y.are_unit_vectors()) {
    for (const Index i : replicas_.live) rewards[i] = column.PayoffVector(i)[x.Coordinate(i)];
  } else if (x.are_unit_vectors()) {
    for (const Index i : replicas_.live) rewards[i] = -y.Point(i).dot(row.PayoffVector(i));
  } else {
    column.FindPayoffVectors();
    for (const Index i : replicas_.live) rewards[i] = x.Point(i).dot(column.PayoffVector(i));
  }
  if (row.has_costs() || column.has_costs()) {
    for (const Index i : replicas_.live) rewards[i] += column.Cost(i) - row.Cost(i);
  }
  round.rewards.column = -rewards;
}

// The slope of a seat's reward toward its anchors is the opponent's payoff vector, less that of its
// cost.
void MatrixLockstep::PrepareProbes(const LockstepRound& round, Seat seat) {
  SeatState& state = seats_[seat];
  const PlayedActions& actions = round.actions[seat];
  const ActionList& action_list = *round.blocks[seat]->action_list;
  const Side& side = replicas_.games[0]->sides[seat];
  state.directions.Use(actions.anchors(), side);
  state.offsets.setZero(replicas_.size());
  state.spent.setZero(replicas_.size());
  if (!state.scored.has_costs()) return;
  const auto probes = static_cast<double>(actions.probes());
  state.slopes.setZero(side.set->dimension(), replicas_.size());
  state.remainders.setZero(actions.probes(), replicas_.size());
  for (size_t each = 0; each < replicas_.runs.size(); ++each) {
    const Replicas::Run& run = replicas_.runs[each];
    const Cost* cost = replicas_.games[run.first]->sides[seat].cost.get();
    if (cost == nullptr) continue;
    ProbeCosts& costs = state.costs[each];
    costs.Expand(*cost, action_list, run.first, actions.Points(run),
                 state.slopes.col(run.first).data());
    for (Index i = run.first; i < run.first + run.count; ++i) {
      const auto [value, offset] = costs.secant(i - run.first);
      state.scored.SetCost(i, value);
      state.offsets[i] = offset;
      state.remainders.col(i) = costs.remainder(i - run.first);
      state.spent[i] = action_list.blend_weight *
                           (state.slopes.col(i).dot(actions.anchor_sum()) - probes * offset) +
                       Sum(state.remainders.col(i));
    }
  }
}

void MatrixLockstep::FindGains(LockstepRound& round, Seat seat) {
  SeatState& state = seats_[seat];
  Matrix& gains = round.gains[seat];
  ScoredActions& opponent = seats_[Opponent(seat)].scored;
  opponent.FindPayoffVectors();
  const bool has_costs = state.scored.has_costs();
  if (has_costs) state.slopes = opponent.payoff_vectors() - state.slopes;
  const Matrix& values =
      state.directions.Values(has_costs ? state.slopes : opponent.payoff_vectors(), gains);
  const double weight = round.blocks[seat]->action_list->blend_weight;
  for (const Index i : replicas_.live) {
    const double offset =
        round.actions[seat].Point(i).dot(opponent.payoff_vectors().col(i)) - state.offsets[i];
    gains.col(i) = weight * (values.col(i).array() - offset);
  }
  if (has_costs) gains -= state.remainders;
}

// It stops at once if the heartbeat returns false.
void MatrixLockstep::Score(const LockstepRound& round) {
  bool failed = false;
  for (const Index i : replicas_.live) {
    if (i % 16 == 15 && !heartbeat_()) return;
    try {
      const PerSeat<double> best_response_against = {seats_.row.scored.BestResponseValue(i),
                                                     seats_.column.scored.BestResponseValue(i)};
      worst_gaps_[i] = gaps_[i] = best_response_against.row + best_response_against.column;
      for (const Seat seat : kSeats) {
        const Block& block = *round.blocks[seat];
        if (!block.is_step()) continue;
        const double worst =
            seats_[seat].scores[i].Worst(*replicas_.games[i], seat, *block.action_list, i,
                                         best_response_against[seat], gaps_[i], heartbeat_);
        worst_gaps_[i] = std::max(worst_gaps_[i], worst + best_response_against[Opponent(seat)]);
      }
    } catch (const OracleError& error) {
      replicas_.boards[i].End(OracleFailure(error));
      failed = true;
    }
  }
  if (failed) replicas_.DropEnded();
}

void MatrixLockstep::Count(const LockstepRound& round) {
  const auto rounds = static_cast<double>(round.blocks.row->rounds());
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    const bool probes = round.actions[seat].probes() > 0;
    if (!probes && !state.scored.has_costs()) continue;
    for (const Index i : replicas_.live) {
      Totals& totals = replicas_.boards[i].totals();
      totals.played[seat].Spend(rounds * state.scored.Cost(i));
      if (!probes) continue;
      totals.played[seat].Spend(state.spent[i]);
      const double gained = Sum(round.gains[seat].col(i));
      totals.earned[seat] += gained;
      totals.earned[Opponent(seat)] -= gained;
    }
  }
  if (replicas_.boards[0].rules().checkpoints) return;
  for (const Index i : replicas_.live) {
    Totals& totals = replicas_.boards[i].totals();
    totals.worst_gap = std::max(totals.worst_gap, worst_gaps_[i]);
    totals.typical_gap.Add(gaps_[i]);
  }
}

}  // namespace

std::unique_ptr<LockstepRewards> MakeMatrixLockstep(Replicas& replicas,
                                                    const Heartbeat& heartbeat) {
  return std::make_unique<MatrixLockstep>(replicas, heartbeat);
}

}  // namespace saddle
