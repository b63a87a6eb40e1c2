// The action set `ellipsoid`: the points x with (x − center)ᵀ·shape·(x − center) ≤ 1.

#include <cmath>
#include <utility>

#include "saddle/common/geometry/factorizations.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

constexpr double kMaxCondition = 1e12;
// Beyond this, DecomposeGraded would take too long.
constexpr Index kMaxGradedDimension = 512;

// The points center + rotation·diag(radii)·u for |u| ≤ 1.
class Ellipsoid final : public ActionSet {
 public:
  // Rounding in a shape with this condition number blurs the boundary, whoever decomposes it.
  Ellipsoid(Vector center, Matrix rotation, Vector radii, double condition)
      : ActionSet(center.size()),
        center_(std::move(center)),
        rotation_(std::move(rotation)),
        radii_(std::move(radii)),
        slack_(1e-15 * condition) {
    const Vector extents = (rotation_ * radii_.asDiagonal()).rowwise().norm();
    slack_ += kMembershipTolerance * (1 + center_.cwiseQuotient(extents).norm());
  }

  Vector Maximize(const VectorView& direction) const override {
    return FromBall(radii_.cwiseProduct(rotation_.transpose() * direction).stableNormalized());
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const double length = ToBall(point).norm();
    if (length <= 1 + slack_) return std::nullopt;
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
  double slack_;
};

SetOrError MakeEllipsoid(const v1::ActionSet& description) {
  const v1::Ellipsoid& ellipsoid = description.ellipsoid();
  const Index dimension = description.dimension();
  ASSIGN_OR_RETURN(Vector center, ReadVector("center", ellipsoid.center(), dimension));
  if (ellipsoid.shape_size() != dimension) {
    return Invalid("shape has ", ellipsoid.shape_size(), " rows, but should have ", dimension);
  }
  ASSIGN_OR_RETURN(Matrix shape, ReadColumns("shape", ellipsoid.shape(), dimension));
  shape.transposeInPlace();
  RETURN_IF_ERROR(At("shape", Symmetrize(shape)));
  // A diagonal that spans many decades comes from coordinates in different units.
  const Vector diagonal = shape.diagonal();
  const bool graded = dimension <= kMaxGradedDimension && diagonal.minCoeff() > 0 &&
                      diagonal.maxCoeff() > 1e3 * diagonal.minCoeff();
  auto [values, vectors] = graded ? DecomposeGraded(shape) : Decompose(shape);
  double condition = values[dimension - 1] / values[0];
  if (graded && condition >= kMaxCondition) {
    const Vector scales = diagonal.cwiseSqrt().cwiseInverse();
    const Vector scaled = Eigenvalues(scales.asDiagonal() * shape * scales.asDiagonal());
    condition = scaled[dimension - 1] / scaled[0];
  }
  if (!(values[0] > std::pow(kMaxMagnitude, -2) && condition > 0 && condition < kMaxCondition)) {
    return Invalid(
        "the set is unbounded or too thin: shape must be positive definite, with eigenvalues "
        "within a factor of 1e12, but they run from ",
        values[0], " to ", values[dimension - 1]);
  }
  return std::make_unique<Ellipsoid>(std::move(center), std::move(vectors),
                                     values.cwiseSqrt().cwiseInverse(), condition);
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
