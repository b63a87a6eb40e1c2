#include "saddle/server/match/matrix_lockstep.h"

#include <algorithm>
#include <utility>

#include "saddle/server/match/reward_table.h"

namespace saddle {
namespace {

// A dot product adds in an order that does not depend on where the column lies in memory.
double Sum(const VectorView& column) { return column.dot(Vector::Ones(column.size())); }

}  // namespace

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
  if (!game.bound_is_stated && 2 * spread * weight <= slack)
    return best_response_value + 2 * spread * weight;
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

}  // namespace saddle
