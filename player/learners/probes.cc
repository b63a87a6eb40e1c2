#include "saddle/player/learners/probes.h"

#include <cmath>
#include <utility>

namespace saddle {

AffineProbes::AffineProbes(const ActionSet& set, const Matrix& spanner, const Matrix& dual) {
  const Vector normal = dual.colwise().sum();
  const Vector above = set.Maximize(normal);
  const Vector below = set.Maximize(-normal);
  const Vector& furthest = normal.dot(above) - 1 > 1 - normal.dot(below) ? above : below;
  Matrix points = spanner;
  if (spanner.cols() > 0 && std::abs(normal.dot(furthest) - 1) >= 1e-8) {
    points.conservativeResize(Eigen::NoChange, spanner.cols() + 1);
    points.rightCols(1) = furthest;
    extra_ = dual * furthest;
  }
  points_ = std::make_shared<Matrix>(std::move(points));
}

Vector AffineProbes::WithoutConstant(const Vector& values) const {
  const Index n = extra_.size();
  if (n == 0) return values;
  return values.head(n).array() - (values[n] - extra_.dot(values.head(n))) / (1 - extra_.sum());
}

Matrix AffineProbes::Barycentric(Matrix coefficients) const {
  if (extra_.size() == 0) return coefficients;
  const Eigen::RowVectorXd last = (1 - coefficients.colwise().sum().array()) / (1 - extra_.sum());
  Matrix weights(size(), coefficients.cols());
  weights << coefficients - extra_ * last, last;
  return weights;
}

}  // namespace saddle
