// Exploration points from which a learner can estimate an affine reward function.

#ifndef SADDLE_PLAYER_LEARNERS_AFFINE_PROBES_H_
#define SADDLE_PLAYER_LEARNERS_AFFINE_PROBES_H_

#include <memory>

#include "saddle/common/action_set.h"

namespace saddle {

// Points toward which to probe when a reward has a constant term, as costs bring. They are affinely
// independent, and as many as the set allows: its spanner, and the point furthest from the plane
// through that, unless the whole set lies in the plane.
class AffineProbes {
 public:
  AffineProbes(const ActionSet& set, const Matrix& spanner, const Matrix& dual);

  const std::shared_ptr<const Matrix>& points() const { return points_; }
  Index size() const { return points_->cols(); }

  // The last point's coefficients in the spanner, as a column; none if it is of the spanner.
  Matrix extra() const { return extra_.size() > 0 ? Matrix(extra_) : Matrix(); }

  // Takes what each point earns, give or take one constant, to what the spanner earns without it.
  // On a set within the plane the constant cannot be found, and does not matter.
  Vector WithoutConstant(const Vector& values) const;
  // For each column of coefficients in the spanner, the weights of these points, which add up to 1.
  Matrix Barycentric(Matrix coefficients) const;

 private:
  std::shared_ptr<const Matrix> points_;
  Vector extra_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_AFFINE_PROBES_H_
