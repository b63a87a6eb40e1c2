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

  // What an action of `seat` offers the other seat, whose payoff is the product of this with its
  // own action: −Aᵀx for the row player's x, and Ay for the column player's y.
  virtual Vector Offer(Seat seat, const VectorView& action) const = 0;
  // The same for each column. An offer has the same bits however many columns there are.
  virtual void Offers(Seat seat, const Eigen::Ref<const Matrix>& actions,
                      Eigen::Ref<Matrix> offers) const = 0;
  // The offer of each unit vector, as a column; null unless the matrix is dense.
  virtual const Matrix* UnitOffers(Seat /*seat*/) const { return nullptr; }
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
