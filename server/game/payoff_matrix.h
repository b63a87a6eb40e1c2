// The payoff matrix of a bilinear game, which may be dense or sparse.

#ifndef SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_
#define SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_

#include <memory>
#include <vector>

#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"

namespace saddle {

// The matrix A of the row player's payoff x·Ay.
class PayoffMatrix {
 public:
  virtual ~PayoffMatrix() = default;

  // The payoff vector of an action of `seat`: Ay for the column player's, and −Aᵀx for the row
  // player's. The other seat's payoff is the product of this with its own action.
  virtual Vector PayoffVector(Seat seat, const VectorView& action) const = 0;
  // The same for each column. A payoff vector has the same bits however many columns there are.
  virtual void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                             Eigen::Ref<Matrix> payoff_vectors) const = 0;
  // The payoff vector of each unit vector, as a column; null unless the matrix is dense.
  virtual const Matrix* UnitPayoffVectors(Seat /*seat*/) const { return nullptr; }
};

// Keeps the matrix and its transpose.
std::unique_ptr<PayoffMatrix> MakeDensePayoffs(Matrix matrix);

struct PayoffEntry {
  int row;
  int column;
  double value;
};

// Entries in the same cell add up.
std::unique_ptr<PayoffMatrix> MakeSparsePayoffs(Index rows, Index columns,
                                                const std::vector<PayoffEntry>& entries);

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_PAYOFF_MATRIX_H_
