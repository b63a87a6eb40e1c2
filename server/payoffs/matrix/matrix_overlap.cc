#include "saddle/server/payoffs/matrix/matrix_overlap.h"

namespace saddle {

// Scoring waits until a block starts, so that the oracles' warm starts see the blocks in the order
// of play.
void MatrixOverlap::Start(const PerSeat<const Block*>& blocks, uint64_t rounds) {
  blocks_ = blocks;
  bool new_menu = false;
  for (const Seat seat : kSeats) {
    if (menus_[seat] && &menus_[seat]->menu() == blocks[seat]->menu.get()) continue;
    menus_[seat] = std::make_unique<ScoredMenu>(blocks[seat]->menu, game_, seat, pulse_, scored_);
    new_menu = true;
  }
  if (new_menu) {
    if (!pulse_()) return;
    TightenScores(*menus_.row, *menus_.column, pulse_);
    table_.Reset(*menus_.row, *menus_.column);
  }
  if (table_.filled() || blocks.row->is_wait || blocks.column->is_wait) return;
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
