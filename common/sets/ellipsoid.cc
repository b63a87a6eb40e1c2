#include <cmath>
#include <utility>

#include "saddle/common/geometry/spectrum.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

// The points center + rotation·diag(radii)·u for |u| ≤ 1.
class Ellipsoid final : public ActionSet {
 public:
  Ellipsoid(Vector center, Matrix rotation, Vector radii)
      : ActionSet(center.size()),
        center_(std::move(center)),
        rotation_(std::move(rotation)),
        radii_(std::move(radii)) {}

  Vector Maximize(const VectorView& direction) const override {
    return FromBall(radii_.cwiseProduct(rotation_.transpose() * direction).stableNormalized());
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const double size = 1 + center_.norm() / radii_.maxCoeff();
    // Rounding in the shape blurs a thin ellipsoid by this much, whoever decomposes it.
    const double blur = 1e-15 * std::pow(radii_.maxCoeff() / radii_.minCoeff(), 2);
    const double length = ToBall(point).norm();
    if (length <= 1 + kMembershipTolerance * size + blur) return std::nullopt;
    return Miss("(x - center)·shape·(x - center)", length * length, 1);
  }

  // The nearest point has uᵢ = vᵢ·rᵢ² / (rᵢ² + m), for the multiplier m that puts u on the sphere.
  // 1/|u| is concave in m, so Newton's method climbs to that m from zero (Moré and Sorensen, 1983).
  Vector Project(const VectorView& point) const override {
    const Eigen::ArrayXd outside = ToBall(point);
    if (outside.matrix().norm() <= 1) return point;
    const Eigen::ArrayXd squares = radii_.array().square();
    for (double multiplier = 0;;) {
      const Eigen::ArrayXd u = outside * squares / (squares + multiplier);
      const double length = u.matrix().norm();
      const double step =
          (length - 1) * length * length / (u.square() / (squares + multiplier)).sum();
      if (!(length > 1 + 1e-14 && multiplier + step > multiplier)) return FromBall(u / length);
      multiplier += step;
    }
  }

  Index SpanDimension() const override { return dimension(); }

  // A centred ellipsoid is its own, and its half-axes are a spanner.
  Frame MakeFrame() const override {
    if (!center_.isZero(0)) return ActionSet::MakeFrame();
    return {rotation_ * radii_.asDiagonal(),
            radii_.cwiseInverse().asDiagonal() * rotation_.transpose(), 1,
            [this](const Vector& u) { return FromBall(u / std::max(1.0, u.norm())); }};
  }

  std::optional<Vector> Unit() const override { return std::nullopt; }

  Enclosure Enclose() const override { return {center_, radii_, rotation_}; }

 private:
  Vector FromBall(const Vector& u) const { return center_ + rotation_ * radii_.cwiseProduct(u); }

  Vector ToBall(const VectorView& point) const {
    return (rotation_.transpose() * (point - center_)).cwiseQuotient(radii_);
  }

  Vector center_;
  Matrix rotation_;
  Vector radii_;
};

SetOrError MakeEllipsoid(const v1::ActionSet& description) {
  const v1::Ellipsoid& ellipsoid = description.ellipsoid();
  const Index dimension = description.dimension();
  ASSIGN_OR_RETURN(Vector center, ReadVector("center", ellipsoid.center(), dimension));
  if (ellipsoid.shape_size() != dimension) {
    return Invalid("shape has ", ellipsoid.shape_size(), " rows, but should have ", dimension);
  }
  ASSIGN_OR_RETURN(const Matrix shape, ReadColumns("shape", ellipsoid.shape(), dimension));
  Index row = 0;
  Index column = 0;
  if ((shape - shape.transpose()).maxCoeff(&row, &column) > 1e-9 * shape.cwiseAbs().maxCoeff()) {
    return Invalid("shape must be symmetric, but its entries (", row + 1, ", ", column + 1,
                   ") and (", column + 1, ", ", row + 1, ") differ");
  }
  auto [values, vectors] = Decompose((shape + shape.transpose()) / 2);
  if (!(values[0] > 1e-12 * values[dimension - 1] && values[0] > std::pow(kMaxMagnitude, -2))) {
    return Invalid(
        "the set is unbounded or too thin: shape must be positive definite, with eigenvalues "
        "within a factor of 1e12, but they run from ",
        values[0], " to ", values[dimension - 1]);
  }
  return std::make_unique<Ellipsoid>(std::move(center), std::move(vectors),
                                     values.cwiseSqrt().cwiseInverse());
}

}  // namespace

SetKind EllipsoidKind() {
  return {
      .name = "ellipsoid",
      .keys = {{"shape"}, {"center", 0}},
      .example = {{3, 3, "center = [0, 3, 0]\nshape = [[2, 1, 0], [1, 2, 0], [0, 0, 5]]"}},
      .make = MakeEllipsoid,
  };
}

}  // namespace saddle
