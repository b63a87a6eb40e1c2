#include "saddle/common/geometry/spanner.h"

#include <Eigen/LU>
#include <cmath>

#include "saddle/common/base/progress.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/factorizations.h"

namespace saddle {
namespace {

constexpr double kFlat = 1e-8;

// The point of the set that maximises |direction·x|.
Vector Farthest(const ActionSet& set, const Vector& direction) {
  Vector high = set.Maximize(direction);
  Vector low = set.Maximize(-direction);
  return direction.dot(high) >= -direction.dot(low) ? high : low;
}

Vector Orthonormalize(Vector vector, const Eigen::Ref<const Matrix>& orthonormal) {
  Orthogonalize(vector, orthonormal);
  return vector.normalized();
}

struct Span {
  Matrix Dual() const {
    if (points.cols() == 0) return points.transpose();
    return (orthonormal.transpose() * points).partialPivLu().solve(orthonormal.transpose());
  }

  Matrix points;
  Matrix orthonormal;
};

// Each step looks along a direction orthogonal to all that is settled. Either the set reaches out
// along it, which gives a new point, or the direction is orthogonal to the whole span.
Span FindSpan(const ActionSet& set) {
  const Index dimension = set.dimension();
  Span span{Matrix(dimension, dimension), Matrix(dimension, dimension)};
  Matrix settled(dimension, dimension);
  Vector covered = Vector::Zero(dimension);  // How much of each axis lies in `settled`.
  Index found = 0;
  for (Index step = 0; step < dimension; ++step) {
    NoteProgress("finding a basis", step, dimension);
    Index axis = 0;
    covered.minCoeff(&axis);
    Vector direction = Orthonormalize(Vector::Unit(dimension, axis), settled.leftCols(step));
    const Vector point = Farthest(set, direction);
    if (std::abs(direction.dot(point)) > kFlat) {
      direction = Orthonormalize(point, settled.leftCols(step));
      span.points.col(found) = point;
      span.orthonormal.col(found++) = direction;
    }
    settled.col(step) = direction;
    covered += direction.cwiseAbs2();
  }
  span.points.conservativeResize(dimension, found);
  span.orthonormal.conservativeResize(dimension, found);
  return span;
}

// Swaps in each point that grows the determinant by more than the factor; says whether any did.
bool Improve(const ActionSet& set, Matrix& points, Matrix& dual) {
  const double factor = std::sqrt(1 + 1 / static_cast<double>(points.cols()));
  bool swapped = false;
  for (Index i = 0; i < points.cols(); ++i) {
    NoteProgress("improving the basis", i, points.cols());
    const Vector direction = dual.row(i);
    const Vector point = Farthest(set, direction);
    const double growth = direction.dot(point);
    if (std::abs(growth) <= factor) continue;
    Vector change = dual * point;  // The Sherman-Morrison update of the inverse.
    change[i] -= 1;
    dual.noalias() -= (change / growth) * direction.transpose();
    points.col(i) = point;
    swapped = true;
  }
  return swapped;
}

Basis InOriginalUnits(const UnitSizedSet& set, const Matrix& points, const Matrix& dual) {
  return {set.sizes().asDiagonal() * points, dual * set.sizes().cwiseInverse().asDiagonal()};
}

}  // namespace

Basis FindBasis(const ActionSet& set) {
  const UnitSizedSet unit_sized(set);
  const Span span = FindSpan(unit_sized);
  return InOriginalUnits(unit_sized, span.points, span.Dual());
}

Basis FindSpanner(const ActionSet& set) {
  const UnitSizedSet unit_sized(set);
  Span span = FindSpan(unit_sized);
  Matrix dual = span.Dual();
  // The certificate is a pass without a swap, on an inverse that carries no updates' rounding.
  while (span.points.cols() > 0 && Improve(unit_sized, span.points, dual)) {
    while (Improve(unit_sized, span.points, dual)) {
    }
    dual = span.Dual();
  }
  return InOriginalUnits(unit_sized, span.points, dual);
}

}  // namespace saddle
