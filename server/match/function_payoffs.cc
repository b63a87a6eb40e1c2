// The rewards of a game that is given by a function, for each of the two engines.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/match/payoffs.h"

namespace saddle {
namespace {

// The rewards of a round or a step, from one list of the pairs of all replicas.
class FunctionLockstep final : public LockstepRewards {
 public:
  FunctionLockstep(PayoffFunction& function, Replicas& replicas)
      : function_(function), replicas_(replicas) {}

  bool TakesCoordinates() const override { return false; }
  void Find(LockstepRound& round) override;
  void Score(const LockstepRound& /*round*/) override {}  // A function game has checkpoints.
  void Count(const LockstepRound& round) override;

 private:
  // The anchors of a seat's steps, written out.
  struct Targets {
    std::shared_ptr<const Anchors> anchors;
    Matrix points;
  };

  void WriteTargets(const LockstepRound& round);
  void TakeRewards(LockstepRound& round);

  PayoffFunction& function_;
  Replicas& replicas_;
  PerSeat<Targets> targets_;
  // For each live replica in turn: of its pair, the row player's probes, and the column player's.
  PerSeat<Vector> rewards_;
  // For each replica: what both seats' probes have earned this seat, beyond the pair's reward.
  PerSeat<Vector> probe_earnings_;
};

Index PairsPerReplica(const LockstepRound& round) {
  return 1 + round.actions.row.probes() + round.actions.column.probes();
}

void FunctionLockstep::WriteTargets(const LockstepRound& round) {
  for (const Seat seat : kSeats) {
    const PlayedActions& actions = round.actions[seat];
    auto& [anchors, points] = targets_[seat];
    if (actions.probes() == 0 || anchors == actions.anchors()) continue;
    anchors = actions.anchors();
    points.resize(actions.anchor_sum().size(), actions.probes());
    for (Index i = 0; i < points.cols(); ++i) points.col(i) = anchors->Point(i);
  }
}

void FunctionLockstep::Find(LockstepRound& round) {
  WriteTargets(round);
  const std::vector<Index>& live = replicas_.live;
  const Index stride = PairsPerReplica(round);
  const Index row_probes = round.actions.row.probes();
  const auto write = [&](Index index, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
    const auto [replica, place] = std::div(index, stride);
    x = round.actions.row.Point(live[replica]);
    y = round.actions.column.Point(live[replica]);
    if (place == 0) return live[replica];
    const Seat seat = place <= row_probes ? Seat::kRow : Seat::kColumn;
    const double weight = round.blocks[seat]->action_list->blend_weight;
    const Index probe = place - 1 - (seat == Seat::kRow ? 0 : row_probes);
    Eigen::Ref<Vector>& own = seat == Seat::kRow ? x : y;
    own = (1 - weight) * own + weight * targets_[seat].points.col(probe);
    return live[replica];
  };

  std::map<Index, Ending> endings;  // By replica, each with its first fault.
  try {
    function_.Evaluate(stride * std::ssize(live), write, rewards_,
                       [&](Index index, const PayoffError& error) {
                         endings.emplace(live[index / stride], OracleFailure(error));
                       });
    TakeRewards(round);
  } catch (const PayoffError& error) {
    for (const Index i : live) endings.emplace(i, OracleFailure(error));
  }
  for (const auto& [i, ending] : endings) replicas_.boards[i].End(ending);
  if (!endings.empty()) replicas_.DropEnded();
}

void FunctionLockstep::TakeRewards(LockstepRound& round) {
  round.is_zero_sum = function_.is_zero_sum();
  const Index stride = PairsPerReplica(round);
  for (const Seat seat : kSeats) {
    const Index own_start = seat == Seat::kRow ? 1 : 1 + round.actions.row.probes();
    probe_earnings_[seat].resize(replicas_.size());
    Index first = 0;
    for (const Index i : replicas_.live) {
      const auto all = rewards_[seat].segment(std::exchange(first, first + stride), stride).array();
      round.rewards[seat][i] = all[0];
      if (stride == 1) continue;
      round.gains[seat].col(i) = all.segment(own_start, round.gains[seat].rows()) - all[0];
      probe_earnings_[seat][i] = (all - all[0]).sum();
    }
  }
}

void FunctionLockstep::Count(const LockstepRound& round) {
  if (PairsPerReplica(round) == 1) return;
  for (const Index i : replicas_.live) {
    for (const Seat seat : kSeats)
      replicas_.boards[i].totals().earned[seat] += probe_earnings_[seat][i];
  }
}

// Evaluates the function at every pair of two blocks' actions, once their action lists have met for
// as many rounds as there are pairs. Until then it evaluates only the pairs that are played.
class FunctionOverlap final : public OverlapRewards {
 public:
  FunctionOverlap(PayoffFunction& function, const Heartbeat& heartbeat)
      : function_(function), heartbeat_(heartbeat) {}

  void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) override;
  const Vector& best_response_values(Seat seat) const override { return zeros_[seat]; }
  const Vector& costs(Seat /*seat*/) const override { return no_costs_; }
  RewardTables Known() const override;
  RewardTables FindAll() override;
  void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) override;

 private:
  bool IsFilled() const;
  void Fill();

  PayoffFunction& function_;
  const Heartbeat& heartbeat_;
  PerSeat<std::shared_ptr<const ActionList>> action_lists_;
  // The number of actions in each seat's block, which is 1 if it waits.
  PerSeat<Index> sizes_;
  // The rounds for which these action lists have met without a table.
  uint64_t rounds_ = 0;
  PerSeat<Matrix> tables_;
  PerSeat<Vector> rewards_;
  PerSeat<Vector> zeros_;
  Vector no_costs_;
};

constexpr Index kMaxTablePairs = Index{1} << 24;
constexpr Index kPairsPerHeartbeat = 4096;

void FunctionOverlap::Start(const PerSeat<const Block*>& blocks, uint64_t rounds) {
  for (const Seat seat : kSeats) {
    sizes_[seat] = blocks[seat]->size();
    if (action_lists_[seat] == blocks[seat]->action_list) continue;
    action_lists_[seat] = blocks[seat]->action_list;
    zeros_[seat].setZero(action_lists_[seat]->size());
    tables_.row.resize(0, 0);
    rounds_ = 0;
  }
  if (IsFilled()) return;
  rounds_ += rounds;
  const Index pairs = sizes_.row * sizes_.column;
  if (pairs <= kMaxTablePairs && std::cmp_greater_equal(rounds_, pairs)) Fill();
}

bool FunctionOverlap::IsFilled() const {
  return tables_.row.rows() >= sizes_.row && tables_.row.cols() >= sizes_.column;
}

// It is left unfinished if the match ends.
void FunctionOverlap::Fill() {
  PerSeat<Matrix> actions;
  for (const Seat seat : kSeats) {
    actions[seat].resize(action_lists_[seat]->actions.rows(), sizes_[seat]);
    for (Index i = 0; i < sizes_[seat]; ++i) action_lists_[seat]->Write(i, 0, actions[seat].col(i));
    tables_[seat].resize(sizes_.row, sizes_.column);
  }
  rounds_ = 0;
  const Index pairs = tables_.row.size();
  for (Index first = 0; first < pairs && heartbeat_(); first += kPairsPerHeartbeat) {
    const auto write = [&](Index index, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
      const auto [column, row] = std::div(first + index, sizes_.row);
      x = actions.row.col(row);
      y = actions.column.col(column);
      return 0;
    };
    const Index count = std::min(kPairsPerHeartbeat, pairs - first);
    function_.Evaluate(count, write, rewards_);
    tables_.row.reshaped().segment(first, count) = rewards_.row;
    tables_.column.reshaped().segment(first, count) = -rewards_.column;
  }
}

RewardTables FunctionOverlap::Known() const {
  if (!IsFilled()) return {};
  return {&tables_.row, function_.is_zero_sum() ? &tables_.row : &tables_.column};
}

RewardTables FunctionOverlap::FindAll() { return Known(); }

void FunctionOverlap::FindEach(const PerSeat<Choices>& choices,
                               PerSeat<std::vector<double>>& entries) {
  const auto find = [&](auto rows, auto columns) {
    const auto write = [&](Index i, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
      action_lists_.row->Write(rows[i], 0, x);
      action_lists_.column->Write(columns[i], 0, y);
      return 0;
    };
    const bool is_filled = IsFilled();
    if (!is_filled) function_.Evaluate(std::ssize(rows), write, rewards_);
    entries.row.resize(rows.size());
    entries.column.resize(function_.is_zero_sum() ? 0 : rows.size());
    for (const Seat seat : kSeats) {
      const double sign = seat == Seat::kRow ? 1 : -1;
      for (Index i = 0; i < std::ssize(entries[seat]); ++i)
        entries[seat][i] =
            is_filled ? tables_[seat](rows[i], columns[i]) : sign * rewards_[seat][i];
    }
  };
  std::visit(find, choices.row, choices.column);
}

}  // namespace

std::unique_ptr<LockstepRewards> MakeFunctionLockstep(PayoffFunction& function,
                                                      Replicas& replicas) {
  return std::make_unique<FunctionLockstep>(function, replicas);
}

std::unique_ptr<OverlapRewards> MakeFunctionOverlap(PayoffFunction& function,
                                                    const Heartbeat& heartbeat) {
  return std::make_unique<FunctionOverlap>(function, heartbeat);
}

}  // namespace saddle
