#include "saddle/server/match/reward_table.h"

#include <algorithm>
#include <utility>

#include "saddle/common/system/matrix_product.h"

namespace saddle {
namespace {

// Against a very large tree, the anchors' payoff vectors are computed each time instead.
constexpr Index kMaxKeptPayoffVectors = Index{1} << 25;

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
    for (Index j = 0; j < right.cols() && heartbeat(); ++j)
      AddSparseProduct(transposed, right.col(j), products.col(j));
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

ScoredActionList::ScoredActionList(std::shared_ptr<const ActionList> action_list, const Game& game,
                                   Seat seat, const Heartbeat& heartbeat, bool scored)
    : action_list_(std::move(action_list)),
      game_(&game),
      seat_(seat),
      best_response_values_(Vector::Zero(size())) {
  const Matrix& actions = action_list_->actions;
  const Index other = game.sides[Opponent(seat)].set->dimension();
  payoff_vectors_are_features_ =
      other < actions.rows() || (other == actions.rows() && seat == Seat::kColumn);
  if (game.sides[seat].cost) FindCosts(heartbeat);
  if (payoff_vectors_are_features_) payoff_vectors_.resize(other, actions.cols());
  for (Index i = 0; i < actions.cols() && heartbeat(); ++i) {
    Vector payoff_vector = game.rewards->PayoffVector(seat, actions.col(i));
    if (scored) best_response_values_[i] = Response(payoff_vector) + CostOf(i);
    if (payoff_vectors_are_features_) payoff_vectors_.col(i) = payoff_vector;
    if (i == 0) first_payoff_vector_ = std::move(payoff_vector);
  }
  if (!action_list_->anchors || !heartbeat()) return;
  KeepAnchorPayoffVectors(heartbeat);
  if (!scored) return;
  // With λ the weight, a blend's payoff vector is (1 − λ) times the first action's, and then a part
  // that moves every reward by no more than this.
  const double weight = action_list_->blend_weight;
  const double move = weight * game.reach;
  auto blends = best_response_values_.tail(action_list_->anchors->size());
  blends.setConstant((1 - weight) * (best_response_values_[0] - CostOf(0)) + move);
  if (costs_.size() > 0) blends += costs_.tail(blends.size());
  slack_ = 2 * move;
}

// A blend's cost is not the blend of the costs.
void ScoredActionList::FindCosts(const Heartbeat& heartbeat) {
  costs_.setZero(size());
  Vector point(action_list_->actions.rows());
  for (Index i = 0; i < size() && heartbeat(); ++i) {
    action_list_->Write(i, 0, point);
    costs_[i] = game_->sides[seat_].CostOf(point);
  }
}

double ScoredActionList::Response(const VectorView& payoff_vector) const {
  return game_->sides[Opponent(seat_)].Best(payoff_vector);
}

void ScoredActionList::KeepAnchorPayoffVectors(const Heartbeat& heartbeat) {
  auto& [corners, points, payoff_vectors, best_response_values, unit_vectors] =
      *action_list_->anchors;
  if (corners || payoff_vectors.size() > 0 ||
      first_payoff_vector_.size() * points.cols() > kMaxKeptPayoffVectors)
    return;
  payoff_vectors.resize(first_payoff_vector_.size(), points.cols());
  for (Index i = 0; i < points.cols() && heartbeat(); ++i) {
    payoff_vectors.col(i) = game_->rewards->PayoffVector(seat_, points.col(i));
  }
}

Vector ScoredActionList::PayoffVector(Index action) const {
  const auto& [actions, anchors, weight, copies, unit_vectors] = *action_list_;
  if (action == 0) return first_payoff_vector_;
  if (action < actions.cols()) return game_->rewards->PayoffVector(seat_, actions.col(action));
  // Payoff vectors are linear in the action.
  const Index i = action - actions.cols();
  if (anchors->payoff_vectors.size() > 0)
    return (1 - weight) * first_payoff_vector_ + weight * anchors->payoff_vectors.col(i);
  return (1 - weight) * first_payoff_vector_ +
         weight * game_->rewards->PayoffVector(seat_, anchors->Point(i));
}

void ScoredActionList::ScoreExactly(const Heartbeat& heartbeat) {
  if (std::exchange(slack_, 0) == 0) return;
  Anchors& anchors = *action_list_->anchors;
  const bool pure = action_list_->blend_weight == 1;
  if (pure && anchors.best_response_values.size() > 0) {
    best_response_values_.tail(anchors.size()) = anchors.best_response_values;
    return;
  }
  for (Index i = action_list_->actions.cols(); i < size() && heartbeat(); ++i) {
    best_response_values_[i] = Response(PayoffVector(i)) + CostOf(i);
  }
  if (pure) anchors.best_response_values = best_response_values_.tail(anchors.size());
}

void TightenScores(ScoredActionList& row, ScoredActionList& column, const Heartbeat& heartbeat) {
  while (row.slack() + column.slack() > kGapSlack * row.game().spread / row.game().scale) {
    const double slack = row.slack() + column.slack();
    const double least_gap =
        row.best_response_values().minCoeff() + column.best_response_values().minCoeff() - slack;
    if (slack <= kRelativeGapSlack * least_gap) return;
    (row.slack() > column.slack() ? row : column).ScoreExactly(heartbeat);
  }
}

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
