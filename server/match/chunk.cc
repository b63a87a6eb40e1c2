#include "saddle/server/match/chunk.h"

#include <variant>

namespace saddle {

void Chunk::Play(const PerSeat<Choices>& choices, OverlapRewards& rewards) {
  choices_ = choices;
  std::visit([&](auto rows, auto columns) { PlayEach(rows, columns, rewards); }, choices.row,
             choices.column);
  earned_.column = entries_.column.empty() ? -earned_.row : 0;
  for (const double loss : entries_.column) {
    earned_.column -= loss;
    extremes_.IncludeLoss(loss);
  }
}

template <typename Rows, typename Columns>
void Chunk::PlayEach(Rows rows, Columns columns, OverlapRewards& rewards) {
  const Vector& row_best_response_values = rewards.best_response_values(Seat::kRow);
  const Vector& column_best_response_values = rewards.best_response_values(Seat::kColumn);
  Extremes extremes;
  double earned = 0;
  const auto score = [&](Index row, Index column, double reward, int count) {
    const double gap = row_best_response_values[row] + column_best_response_values[column];
    extremes.Include(gap, reward);
    count == 1 ? extremes.typical_gap.Add(gap) : extremes.typical_gap.Add(gap, count);
    earned += count * reward;
  };

  const auto [wins, losses] = rewards.Known();
  if (wins == nullptr || 4 * wins->size() > std::ssize(rows)) {
    meetings_.resize(0, 0);
    rewards.FindEach(choices_, entries_);
    for (size_t i = 0; i < rows.size(); ++i) score(rows[i], columns[i], entries_.row[i], 1);
  } else {
    meetings_.setZero(wins->rows(), wins->cols());
    entries_.row.resize(rows.size());
    double* entries = entries_.row.data();
    int* meetings = meetings_.data();
    const double* cells = wins->data();
    const Index height = wins->rows();
    for (size_t i = 0; i < rows.size(); ++i) {
      const Index cell = rows[i] + height * columns[i];
      entries[i] = cells[cell];
      ++meetings[cell];
    }
    for (Index column = 0; column < wins->cols(); ++column) {
      for (Index row = 0; row < height; ++row) {
        if (const int count = meetings_(row, column))
          score(row, column, (*wins)(row, column), count);
      }
    }
    entries_.column.resize(losses == wins ? 0 : rows.size());
    for (size_t i = 0; i < entries_.column.size(); ++i)
      entries_.column[i] = (*losses)(rows[i], columns[i]);
  }
  extremes_ = extremes;
  earned_.row = earned;
}

void Chunk::TossCoins(RandomStreams& streams) {
  for (const Seat seat : kSeats) {
    for (double& entry : entries_[seat]) entry = streams.Toss(entry);
  }
}

void Chunk::Count(const PerSeat<absl::Span<int64_t>>& counts) const {
  for (Index column = 0; column < meetings_.cols(); ++column) {
    for (Index row = 0; row < meetings_.rows(); ++row) counts.row[row] += meetings_(row, column);
    counts.column[column] += meetings_.col(column).sum();
  }
  if (meetings_.size() > 0) return;
  for (const Seat seat : kSeats) {
    std::visit(
        [&](auto choices) {
          for (const uint32_t choice : choices) ++counts[seat][choice];
        },
        choices_[seat]);
  }
}

}  // namespace saddle
