#include "saddle/server/payoffs/matrix/matrix_overlap.h"

namespace saddle {

// Scoring waits until a block starts, so that the oracles' warm starts see the blocks in the order
// of play.
void MatrixOverlap::Start(const PerSeat<const Block*>& blocks, uint64_t rounds) {
  blocks_ = blocks;
  bool new_action_list = false;
  for (const Seat seat : kSeats) {
    if (action_lists_[seat] &&
        &action_lists_[seat]->action_list() == blocks[seat]->action_list.get())
      continue;
    action_lists_[seat] = std::make_unique<ScoredActionList>(blocks[seat]->action_list, game_, seat,
                                                             heartbeat_, scored_);
    new_action_list = true;
  }
  if (new_action_list) {
    if (!heartbeat_()) return;
    TightenScores(*action_lists_.row, *action_lists_.column, heartbeat_);
    table_.Reset(*action_lists_.row, *action_lists_.column);
  }
  if (blocks.row->is_wait || blocks.column->is_wait) return;
  table_.Expect(rounds, blocks.row->is_drawn() && blocks.column->is_drawn());
}

RewardTables MatrixOverlap::Known() const {
  const Matrix* table = table_.filled() ? &table_.whole() : nullptr;
  return {table, table};
}

RewardTables MatrixOverlap::FindAll() {
  if (!blocks_.row->is_wait && !blocks_.column->is_wait) return {&table_.whole(), &table_.whole()};
  line_ = table_.TopLeft(blocks_.row->size(), blocks_.column->size());
  return {&line_, &line_};
}

void MatrixOverlap::FindEach(const PerSeat<Choices>& choices,
                             PerSeat<std::vector<double>>& entries) {
  const auto find = [&](auto rows, auto columns) {
    entries.row.resize(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) entries.row[i] = table_.Look(rows[i], columns[i]);
  };
  std::visit(find, choices.row, choices.column);
}

}  // namespace saddle
