#include "saddle/server/payoffs/function/function_lockstep.h"

#include <map>

namespace saddle {
namespace {

Index PairsPerReplica(const LockstepRound& round) {
  return 1 + round.actions.row.probes() + round.actions.column.probes();
}

}  // namespace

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

}  // namespace saddle
