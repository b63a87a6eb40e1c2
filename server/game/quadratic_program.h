// Solves the quadratic program of a best response under a quadratic cost, with an error bound.

#ifndef SADDLE_SERVER_GAME_QUADRATIC_PROGRAM_H_
#define SADDLE_SERVER_GAME_QUADRATIC_PROGRAM_H_

#include <memory>
#include <optional>
#include <vector>

#include "saddle/common/action_set.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/system/matrix_product.h"

namespace saddle {

// P·x, where a P of one column stands for a diagonal matrix.
inline Vector SymmetricProduct(const Matrix& matrix, const VectorView& x) {
  if (matrix.cols() == 1) return matrix.col(0).cwiseProduct(x);
  Vector product(matrix.rows());
  MultiplyEach(matrix, x.data(), 1, product.data());
  return product;
}

// Maximises d·x − x·Px/2 over a set, for one positive semidefinite P and many directions d.
//
// Iterative methods take turns, with budgets that double, until one has converged.
// Accelerated projected gradient ascent is quick when the problem is well conditioned. Simplicial
// decomposition is invariant under affine maps, so neither the units of the coordinates nor the
// condition number slow it. On a box, a projected Newton method is usually quickest. Each starts
// from its own last answer.
//
// A concave function lies below its tangent, so every iterate gives an upper bound on the maximum.
class QuadraticProgram {
 public:
  class Method;

  struct Solution {
    // The best point found, and the least upper bound.
    Vector point;
    double upper;
  };

  // `steps` has the gradient method's step size for each coordinate. They may differ only on a box,
  // whose projection is the same in every diagonal metric. With none, that method is not used.
  // `box` is the set, if it is one.
  // `range` is about the largest value of x·Px/2 on the set.
  QuadraticProgram(const ActionSet& set, Matrix matrix, std::optional<Vector> steps,
                   std::optional<BoundingBox> box, double range);
  ~QuadraticProgram();

  Solution Solve(const Vector& direction);

 private:
  const ActionSet& set_;
  Matrix matrix_;
  double range_;
  Vector magnitudes_;  // The size of each coordinate in the vertices that have been met.
  std::vector<std::unique_ptr<Method>> methods_;  // The last to converge comes first.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_QUADRATIC_PROGRAM_H_
