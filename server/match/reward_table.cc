#include "saddle/server/match/reward_table.h"

namespace saddle {
namespace {

constexpr Index kMaxPairs = Index{1} << 24;

// The multiplications between two pulses.
constexpr Index kWorkPerPulse = 1 << 24;

// leftᵀ·right, quickly where one of them is mostly zeros, as the vertices of a simplex are. It is
// left unfinished if the match ends.
Matrix Products(const Matrix& left, const Matrix& right, const Pulse& pulse) {
  if (left.size() * right.cols() < kWorkPerPulse) return left.transpose() * right;
  const auto is_sparse = [](const Matrix& matrix) {
    return 8 * (matrix.array() != 0).count() < matrix.size();
  };
  Matrix products = Matrix::Zero(left.cols(), right.cols());
  if (is_sparse(right)) {
    const Matrix transposed = left.transpose();
    for (Index j = 0; j < right.cols() && pulse(); ++j) {
      for (Index i = 0; i < right.rows(); ++i) {
        if (right(i, j) != 0) products.col(j) += right(i, j) * transposed.col(i);
      }
    }
  } else if (is_sparse(left)) {
    products = Products(right, left, pulse).transpose();
  } else {
    const Index width = std::max<Index>(kWorkPerPulse / left.size(), 8);
    for (Index first = 0; first < right.cols() && pulse(); first += width) {
      const Index count = std::min(width, right.cols() - first);
      products.middleCols(first, count).noalias() =
          left.transpose() * right.middleCols(first, count);
    }
  }
  return products;
}

// A blend's are put together in `scratch`.
VectorView Features(const ScoredMenu& scored, Index action, Vector& scratch) {
  const Index listed = scored.menu().actions.cols();
  if (action < listed) return scored.features().col(action);
  if (scored.menu().blend_weight == 1) return scored.anchor_features().col(action - listed);
  scratch = (1 - scored.menu().blend_weight) * scored.features().col(0) +
            scored.menu().blend_weight * scored.anchor_features().col(action - listed);
  return scratch;
}

}  // namespace

void RewardTable::Reset(const ScoredMenu& row, const ScoredMenu& column) {
  row_ = &row;
  column_ = &column;
  rounds_ = 0;
  filled_ = false;
}

void RewardTable::Expect(uint64_t rounds, const Pulse& pulse) {
  if (filled_) return;
  rounds_ += rounds;
  const Index pairs = row_->size() * column_->size();
  const Index depth = row_->features().rows();
  const Index cost = pairs + row_->features().cols() * column_->features().cols() * depth;
  filled_ = pairs <= kMaxPairs && rounds_ > 1 &&
            rounds_ >= static_cast<uint64_t>(std::min(pairs, cost / depth));
  if (filled_) Fill(pulse);
}

// Rewards are bilinear, so those of blends are blends of those of listed actions and anchors.
void RewardTable::Fill(const Pulse& pulse) {
  const Index rows = row_->menu().actions.cols();
  const Index columns = column_->menu().actions.cols();
  const Index row_blends = row_->size() - rows;
  const double sign = row_->feature_sign();
  const double down = row_->menu().blend_weight;
  const double across = column_->menu().blend_weight;
  table_.resize(row_->size(), column_->size());
  table_.topLeftCorner(rows, columns) =
      sign * Products(row_->features(), column_->features(), pulse);
  if (row_->menu().anchors) {
    auto blends = table_.bottomLeftCorner(row_blends, columns);
    blends = (sign * down) * Products(row_->anchor_features(), column_->features(), pulse);
    blends.rowwise() += (1 - down) * table_.row(0).head(columns);
  }
  if (!column_->menu().anchors) return;
  if (row_->menu().anchors &&
      (anchors_.row != row_->menu().anchors || anchors_.column != column_->menu().anchors)) {
    anchors_ = {row_->menu().anchors, column_->menu().anchors};
    between_anchors_ = Products(row_->anchor_features(), column_->anchor_features(), pulse);
  }
  const Matrix to_anchors = sign * Products(row_->features(), column_->anchor_features(), pulse);
  for (Index j = 0; j < to_anchors.cols(); ++j) {
    auto blend = table_.col(columns + j);
    blend.head(rows) = (1 - across) * table_.col(0).head(rows) + across * to_anchors.col(j);
    if (!row_->menu().anchors) continue;
    blend.tail(row_blends) =
        (1 - across) * table_.col(0).tail(row_blends).array() +
        across * ((1 - down) * to_anchors(0, j) + (sign * down) * between_anchors_.col(j).array());
  }
}

double RewardTable::WorkOut(Index row, Index column) {
  return row_->feature_sign() *
         Features(*row_, row, scratch_.row).dot(Features(*column_, column, scratch_.column));
}

}  // namespace saddle
