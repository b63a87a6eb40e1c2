#include "saddle/server/game/payoff_matrix.h"

#include <Eigen/SparseCore>
#include <utility>

#include "saddle/common/base/matrix_product.h"

namespace saddle {
namespace {

class DensePayoffs final : public PayoffMatrix {
 public:
  explicit DensePayoffs(Matrix matrix) : payoff_vectors_{-matrix.transpose(), std::move(matrix)} {}

  Vector PayoffVector(Seat seat, const VectorView& action) const override {
    const Matrix& payoff_vectors = payoff_vectors_[seat];
    if (2 * (action.array() != 0).count() > action.size()) return payoff_vectors * action;
    Vector payoff_vector = Vector::Zero(payoff_vectors.rows());  // Vertices are mostly zeros.
    for (Index i = 0; i < action.size(); ++i) {
      if (action[i] != 0) payoff_vector += action[i] * payoff_vectors.col(i);
    }
    return payoff_vector;
  }

  void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                     Eigen::Ref<Matrix> payoff_vectors) const override {
    // Leaving out the terms that are zero changes no bit.
    if (actions.rows() < 64 || 16 * (actions.col(0).array() != 0).count() > actions.rows() ||
        16 * (actions.array() != 0).count() > actions.size()) {
      return MultiplyEach(payoff_vectors_[seat], actions.data(), actions.cols(),
                          payoff_vectors.data());
    }
    payoff_vectors.setZero();
    for (Index j = 0; j < actions.cols(); ++j) {
      for (Index i = 0; i < actions.rows(); ++i) {
        if (actions(i, j) != 0)
          payoff_vectors.col(j) += actions(i, j) * payoff_vectors_[seat].col(i);
      }
    }
  }

  const Matrix* UnitPayoffVectors(Seat seat) const override { return &payoff_vectors_[seat]; }

 private:
  PerSeat<Matrix> payoff_vectors_;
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

  Vector PayoffVector(Seat seat, const VectorView& action) const override {
    if (seat == Seat::kColumn) return matrix_ * action;
    return -Vector(matrix_.transpose() * action);
  }

  void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                     Eigen::Ref<Matrix> payoff_vectors) const override {
    for (Index j = 0; j < actions.cols(); ++j) {
      if (seat == Seat::kColumn) {
        payoff_vectors.col(j).noalias() = matrix_ * actions.col(j);
      } else {
        payoff_vectors.col(j).noalias() = matrix_.transpose() * actions.col(j);
      }
    }
    if (seat == Seat::kRow) payoff_vectors = -payoff_vectors;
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
