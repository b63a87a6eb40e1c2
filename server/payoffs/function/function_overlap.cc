#include "saddle/server/payoffs/function/function_overlap.h"

#include <algorithm>
#include <utility>

namespace saddle {
namespace {

constexpr Index kMaxTablePairs = Index{1} << 24;
constexpr Index kPairsPerHeartbeat = 4096;

}  // namespace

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

}  // namespace saddle
