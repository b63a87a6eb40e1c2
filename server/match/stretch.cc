#include "saddle/server/match/stretch.h"

#include <variant>

namespace saddle {

void Stretch::Play(const PerSeat<Choices>& choices, const PerSeat<const Vector*>& concessions,
                   RewardTable& table) {
  choices_ = choices;
  std::visit([&](auto rows, auto columns) { PlayEach(rows, columns, concessions, table); },
             choices.row, choices.column);
}

template <typename Rows, typename Columns>
void Stretch::PlayEach(Rows rows, Columns columns, const PerSeat<const Vector*>& concessions,
                       RewardTable& table) {
  rewards_.resize(rows.size());
  double* rewards = rewards_.data();
  Extremes extremes;
  double earned = 0;
  const auto score = [&](Index row, Index column, double reward, int count) {
    extremes.Include((*concessions.row)[row] + (*concessions.column)[column], reward);
    earned += count * reward;
  };
  const Matrix& whole = table.whole();
  if (!table.filled() || 4 * whole.size() > std::ssize(rows)) {
    meetings_.resize(0, 0);
    for (size_t i = 0; i < rows.size(); ++i) {
      rewards[i] = table.Look(rows[i], columns[i]);
      score(rows[i], columns[i], rewards[i], 1);
    }
  } else {
    meetings_.setZero(whole.rows(), whole.cols());
    int* meetings = meetings_.data();
    const double* cells = whole.data();
    const Index height = whole.rows();
    for (size_t i = 0; i < rows.size(); ++i) {
      const Index cell = rows[i] + height * columns[i];
      rewards[i] = cells[cell];
      ++meetings[cell];
    }
    for (Index column = 0; column < whole.cols(); ++column) {
      for (Index row = 0; row < height; ++row) {
        if (const int count = meetings_(row, column)) score(row, column, whole(row, column), count);
      }
    }
  }
  extremes_ = extremes;
  earned_ = earned;
}

void Stretch::Count(const PerSeat<absl::Span<int64_t>>& counts) const {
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
