#include "saddle/server/game/payoff_matrix.h"

#include <Eigen/SparseCore>
#include <utility>

namespace saddle {
namespace {

class DensePayoffs final : public PayoffMatrix {
 public:
  explicit DensePayoffs(Matrix matrix) : offers_{-matrix.transpose(), std::move(matrix)} {}

  Vector Offer(Seat seat, const VectorView& action) const override {
    const Matrix& offers = offers_[seat];
    if (2 * (action.array() != 0).count() > action.size()) return offers * action;
    Vector offer = Vector::Zero(offers.rows());  // Vertices are mostly zeros.
    for (Index i = 0; i < action.size(); ++i) {
      if (action[i] != 0) offer += action[i] * offers.col(i);
    }
    return offer;
  }

 private:
  PerSeat<Matrix> offers_;
};

class SparsePayoffs final : public PayoffMatrix {
 public:
  SparsePayoffs(Index rows, Index columns, const std::vector<PayoffEntry>& entries)
      : matrix_(rows, columns) {
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(entries.size());
    for (const auto& [row, column, value] : entries) triplets.emplace_back(row, column, value);
    matrix_.setFromTriplets(triplets.begin(), triplets.end());
  }

  Vector Offer(Seat seat, const VectorView& action) const override {
    if (seat == Seat::kColumn) return matrix_ * action;
    return -Vector(matrix_.transpose() * action);
  }

 private:
  Eigen::SparseMatrix<double> matrix_;
};

}  // namespace

std::unique_ptr<PayoffMatrix> MakeDensePayoffs(Matrix matrix) {
  return std::make_unique<DensePayoffs>(std::move(matrix));
}

std::unique_ptr<PayoffMatrix> MakeSparsePayoffs(Index rows, Index columns,
                                                const std::vector<PayoffEntry>& entries) {
  return std::make_unique<SparsePayoffs>(rows, columns, entries);
}

}  // namespace saddle
