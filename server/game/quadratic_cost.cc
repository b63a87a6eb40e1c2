// The quadratic cost x·Px / 2, and the checks of its matrix.

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/factorizations.h"
#include "saddle/server/game/cost.h"
#include "saddle/server/game/quadratic_program.h"

namespace saddle {
namespace {

// The eigenvalues of D·P·D, where D = diag(scales).
Vector ScaledEigenvalues(const Matrix& matrix, const Vector& scales) {
  if (matrix.cols() == 1) return matrix.col(0).cwiseProduct(scales.cwiseAbs2());
  const Matrix scaled = scales.asDiagonal() * matrix * scales.asDiagonal();
  const double size = scaled.cwiseAbs().maxCoeff();
  return size > 0 ? Vector(size * Eigenvalues(scaled / size)) : Vector::Zero(scales.size());
}

// See QuadraticProgram. A box is preconditioned with P's diagonal. A kind of set that has no
// projection of its own gets no steps.
std::optional<Vector> GradientSteps(const v1::ActionSet& description, const Matrix& matrix,
                                    const Vector& widths, double range) {
  if (description.has_polytope() || description.has_hull() || description.has_flow())
    return std::nullopt;
  Vector scales = Vector::Ones(widths.size());
  if (description.has_box() || std::isinf(description.ball().norm())) {
    const Eigen::ArrayXd diagonal = matrix.cols() == 1 ? matrix.col(0) : Vector(matrix.diagonal());
    const Eigen::ArrayXd least =
        1e-20 * range / (widths.array() > 0).select(widths, 1).array().square();
    scales = diagonal.max(least).rsqrt();
  }
  const double largest = ScaledEigenvalues(matrix, scales).maxCoeff();
  return scales.cwiseAbs2() / (largest > 0 ? largest : 1);
}

// Rounding may have left P with small negative eigenvalues. The cost is then still x·Px/2, but
// best responses are found for a convex function that is nowhere above it on the bounding box:
// x·Px/2 − Σ aᵢ·(xᵢ − lowerᵢ)·(upperᵢ − xᵢ)/2, as in the αBB method of Adjiman et al. (1998).
class Quadratic final : public ConvexTerm {
 public:
  Quadratic(const v1::ActionSet& description, const ActionSet& set, Matrix matrix, BoundingBox box,
            Vector alphas, double range)
      : set_(set),
        matrix_(std::move(matrix)),
        box_(std::move(box)),
        alphas_(std::move(alphas)),
        range_(range) {
    Matrix convex = matrix_;
    if (!IsDiagonal()) convex.diagonal() += alphas_;
    std::optional<Vector> steps = GradientSteps(description, convex, box_.Widths(), range);
    program_ = std::make_unique<QuadraticProgram>(
        set, std::move(convex), std::move(steps),
        description.has_box() ? std::optional(box_) : std::nullopt, range);
  }

  double Value(const VectorView& x) const override { return x.dot(Gradient(x)) / 2; }
  Vector Gradient(const VectorView& x) const { return SymmetricProduct(matrix_, x); }

  void Blends(const PointColumns& points, double weight, double* slopes,
              Secant* secants) const override {
    Eigen::Map<Matrix> all(slopes, points.rows(), points.cols());
    if (IsDiagonal()) {
      all = matrix_.col(0).asDiagonal() * points;
    } else {
      MultiplyEach(matrix_, points.data(), points.cols(), slopes);
    }
    for (Index i = 0; i < points.cols(); ++i) {
      const double value = points.col(i).dot(all.col(i)) / 2;
      secants[i] = {value, (2 - weight) * value};
    }
    all *= 1 - weight;
  }
  bool IsQuadratic() const override { return true; }

  Maximum Best(const VectorView& direction) const override {
    const Vector tilt = alphas_.cwiseProduct(box_.lower + box_.upper) / 2;
    const auto [x, bound] = program_->Solve(direction + tilt);
    const double upper = bound - alphas_.dot(box_.lower.cwiseProduct(box_.upper)) / 2;
    const double cost = Value(x);
    const double error = upper - (direction.dot(x) - cost);
    const double rounding = 1e-9 * (direction.cwiseProduct(x).lpNorm<1>() + std::abs(cost)) +
                            1e-14 * Gradient(x).cwiseAbs().dot(box_.Magnitudes()) + 1e-28 * range_;
    return {upper, error > rounding ? error : 0};
  }

  double Highest(const VectorView& direction) const override {
    return HighestIfConvex(direction) + alphas_.dot(box_.Widths().cwiseAbs2()) / 8;
  }

 private:
  bool IsDiagonal() const { return matrix_.cols() == 1; }

  // A convex function is highest at a vertex. Without a list of those, it is bounded about the
  // centre of the set's enclosure, and about the origin.
  double HighestIfConvex(const VectorView& direction) const {
    // Where the vertices are all 0 or 1, a diagonal term is linear on them.
    if (IsDiagonal() && set_.MakeCorners()) return set_.Support(direction + matrix_.col(0) / 2);
    double highest = -HUGE_VAL;
    const auto visit = [&](const Vector& x) {
      highest = std::max(highest, direction.dot(x) + Value(x));
    };
    if (set_.ForEachVertex(visit)) return highest;
    const auto [centre, radii, rotation] = set_.Enclose();
    Matrix turned = matrix_;
    if (rotation) {
      turned =
          rotation->transpose() *
          (IsDiagonal() ? Matrix(matrix_.col(0).asDiagonal() * *rotation) : matrix_ * *rotation);
    }
    const Vector sizes = box_.Magnitudes();
    return std::min(
        set_.Support(direction + Gradient(centre)) - Value(centre) +
            ScaledEigenvalues(turned, radii).maxCoeff() / 2,
        set_.Support(direction) + sizes.dot(SymmetricProduct(matrix_.cwiseAbs(), sizes)) / 2);
  }

  const ActionSet& set_;
  Matrix matrix_;
  BoundingBox box_;
  Vector alphas_;
  double range_;
  std::unique_ptr<QuadraticProgram> program_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ConvexTerm>> MakeQuadratic(const v1::ActionSet& description,
                                                          const ActionSet& set, Matrix matrix) {
  // A negative eigenvalue up to this share of the largest is taken for a rounding error.
  constexpr double kRoundedEigenvalue = 1e-5;
  if (matrix.isZero(0)) return nullptr;
  const bool diagonal = matrix.cols() == 1;
  if (diagonal && matrix.minCoeff() < 0) {
    return Invalid("the cost is not convex: it has the entry ", matrix.minCoeff(),
                   ", and none may be negative");
  }
  if (!diagonal) RETURN_IF_ERROR(Symmetrize(matrix));
  // Measured in the set's widths, the eigenvalues do not depend on the coordinates' units.
  BoundingBox box = FindLooseBoundingBox(set);
  const Vector widths = box.Widths();
  const Vector values = ScaledEigenvalues(matrix, widths);
  const double largest = values.maxCoeff();
  if (values.minCoeff() < -kRoundedEigenvalue * largest) {
    return Invalid("the cost is not convex: it has the eigenvalue ",
                   ScaledEigenvalues(matrix, Vector::Ones(widths.size())).minCoeff(),
                   ", and none may be negative. If the matrix was rounded, give more digits");
  }
  const double deficit = values.minCoeff() < -1e-14 * largest ? -values.minCoeff() : 0;
  Vector alphas = (widths.array() > 0).select(deficit / widths.array().square(), 0);
  return std::make_unique<Quadratic>(description, set, std::move(matrix), std::move(box),
                                     std::move(alphas), largest > 0 ? largest : 1);
}

}  // namespace saddle
