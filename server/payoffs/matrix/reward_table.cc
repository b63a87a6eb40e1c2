#include "saddle/server/payoffs/matrix/reward_table.h"

#include <utility>

namespace saddle {
namespace {

constexpr Index kMaxPairs = Index{1} << 24;

// The multiplications between two heartbeats.
constexpr Index kWorkPerHeartbeat = 1 << 24;

// leftᵀ·right, quickly where one of them is mostly zeros, as the vertices of a simplex are. It is
// left unfinished if the match ends.
Matrix Products(const Matrix& left, const Matrix& right, const Heartbeat& heartbeat) {
  if (left.size() * right.cols() < kWorkPerHeartbeat) return left.transpose() * right;
  const auto is_sparse = [](const Matrix& matrix) {
    return 8 * (matrix.array() != 0).count() < matrix.size();
  };
  Matrix products = Matrix::Zero(left.cols(), right.cols());
  if (is_sparse(right)) {
    const Matrix transposed = left.transpose();
    for (Index j = 0; j < right.cols() && heartbeat(); ++j) {
      for (Index i = 0; i < right.rows(); ++i) {
        if (right(i, j) != 0) products.col(j) += right(i, j) * transposed.col(i);
      }
    }
  } else if (is_sparse(left)) {
    products = Products(right, left, heartbeat).transpose();
  } else {
    const Index width = std::max<Index>(kWorkPerHeartbeat / left.size(), 8);
    for (Index first = 0; first < right.cols() && heartbeat(); first += width) {
      const Index count = std::min(width, right.cols() - first);
      products.middleCols(first, count).noalias() =
          left.transpose() * right.middleCols(first, count);
    }
  }
  return products;
}

// A blend's are put together in `scratch`.
VectorView Features(const ScoredActionList& scored, Index action, Vector& scratch) {
  const Index listed = scored.action_list().actions.cols();
  if (action < listed) return scored.features().col(action);
  if (scored.action_list().blend_weight == 1) return scored.anchor_features().col(action - listed);
  scratch = (1 - scored.action_list().blend_weight) * scored.features().col(0) +
            scored.action_list().blend_weight * scored.anchor_features().col(action - listed);
  return scratch;
}

}  // namespace

void RewardTable::Reset(const ScoredActionList& row, const ScoredActionList& column) {
  row_ = &row;
  column_ = &column;
  rounds_ = 0;
  filled_ = false;
  lines_.row.against = lines_.column.against = -1;
  first_.reset();
}

void RewardTable::Expect(uint64_t rounds, bool both_draw) {
  const bool corners = row_->action_list().has_corners() || column_->action_list().has_corners();
  // One cached row or column of rewards is enough while either seat keeps its action.
  if (filled_ || (corners && !both_draw)) return;
  rounds_ += rounds;
  const Index pairs = row_->size() * column_->size();
  const Index depth = row_->features().rows();
  const Index cost = pairs + row_->features().cols() * column_->features().cols() * depth;
  if (pairs > kMaxPairs || rounds_ < 2 || std::cmp_less(rounds_, std::min(pairs, cost / depth)))
    return;
  corners ? FillByLines() : Fill();
  filled_ = true;
  if (row_->costs().size() + column_->costs().size() == 0) return;
  table_ += Matrix::NullaryExpr(table_.rows(), table_.cols(), [&](Index row, Index column) {
    return column_->CostOf(column) - row_->CostOf(row);
  });
}

Matrix RewardTable::TopLeft(Index rows, Index columns) {
  return Matrix::NullaryExpr(rows, columns,
                             [&](Index row, Index column) { return Look(row, column); });
}

// In the order in which each line is worked out once.
void RewardTable::FillByLines() {
  table_.resize(row_->size(), column_->size());
  const Index by_rows =
      row_->action_list().has_corners() ? row_->action_list().actions.cols() : row_->size();
  for (Index i = 0; i < by_rows && heartbeat_(); ++i) {
    for (Index j = 0; j < table_.cols(); ++j) table_(i, j) = WorkOut(i, j);
  }
  for (Index j = 0; j < table_.cols() && heartbeat_(); ++j) {
    for (Index i = by_rows; i < table_.rows(); ++i) table_(i, j) = WorkOut(i, j);
  }
}

// Rewards are bilinear, so those of blends are blends of those of listed actions and anchors.
void RewardTable::Fill() {
  const Index rows = row_->action_list().actions.cols();
  const Index columns = column_->action_list().actions.cols();
  const Index row_blends = row_->size() - rows;
  const double sign = row_->feature_sign();
  const double down = row_->action_list().blend_weight;
  const double across = column_->action_list().blend_weight;
  table_.resize(row_->size(), column_->size());
  table_.topLeftCorner(rows, columns) =
      sign * Products(row_->features(), column_->features(), heartbeat_);
  if (row_->action_list().anchors) {
    auto blends = table_.bottomLeftCorner(row_blends, columns);
    blends = (sign * down) * Products(row_->anchor_features(), column_->features(), heartbeat_);
    blends.rowwise() += (1 - down) * table_.row(0).head(columns);
  }
  if (!column_->action_list().anchors) return;
  if (row_->action_list().anchors && (anchors_.row != row_->action_list().anchors ||
                                      anchors_.column != column_->action_list().anchors)) {
    anchors_ = {row_->action_list().anchors, column_->action_list().anchors};
    between_anchors_ = Products(row_->anchor_features(), column_->anchor_features(), heartbeat_);
  }
  const Matrix to_anchors =
      sign * Products(row_->features(), column_->anchor_features(), heartbeat_);
  for (Index j = 0; j < to_anchors.cols(); ++j) {
    auto blend = table_.col(columns + j);
    blend.head(rows) = (1 - across) * table_.col(0).head(rows) + across * to_anchors.col(j);
    if (!row_->action_list().anchors) continue;
    blend.tail(row_blends) =
        (1 - across) * table_.col(0).tail(row_blends).array() +
        across * ((1 - down) * to_anchors(0, j) + (sign * down) * between_anchors_.col(j).array());
  }
}

double RewardTable::WorkOut(Index row, Index column) {
  if (row_->IsCorner(row)) return WorkOutCorner(Seat::kRow, row, column);
  if (column_->IsCorner(column)) return WorkOutCorner(Seat::kColumn, column, row);
  const bool first = row == 0 && column == 0;
  if (first && first_) return *first_;
  const double reward =
      row_->feature_sign() *
      Features(*row_, row, scratch_.row).dot(Features(*column_, column, scratch_.column));
  if (first) first_ = reward;
  return reward;
}

double RewardTable::WorkOutCorner(Seat seat, Index action, Index against) {
  const bool is_row = seat == Seat::kRow;
  const auto& [actions, anchors, weight, copies, unit_vectors] =
      (is_row ? row_ : column_)->action_list();
  Line& line = lines_[seat];
  if (line.against != against) {
    if (!heartbeat_()) return 0;
    // Players divide a blend's difference from the first action by its weight. So it starts from
    // the very reward of that action, and is rounded only once more.
    const double first = is_row ? WorkOut(0, against) : WorkOut(against, 0);
    const Vector values =
        anchors->corners->Values((is_row ? column_ : row_)->PayoffVector(against));
    line = {against, first + weight * ((is_row ? 1 : -1) * values.array() - first)};
  }
  return line.rewards[action - actions.cols()];
}

}  // namespace saddle
