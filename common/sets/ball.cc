// The action set `ball`: a ball in any p-norm.

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

double Norm(const Vector& vector, double p) {
  if (p == 1) return vector.lpNorm<1>();
  const double largest = vector.lpNorm<Eigen::Infinity>();
  if (largest == 0) return 0;
  if (p == 2) return largest * (vector / largest).norm();
  return largest * std::pow((vector / largest).array().abs().pow(p).sum(), 1 / p);
}

// A ball of positive radius in a p-norm with finite p.
class Ball final : public ActionSet {
 public:
  Ball(Vector center, double radius, double p)
      : ActionSet(center.size()),
        center_(std::move(center)),
        radius_(radius),
        p_(p),
        largest_distance_(radius + kMembershipTolerance * (radius + Norm(center_, p))) {}

  // The case of equality in Hölder's inequality.
  Vector Maximize(const VectorView& direction) const override {
    Index top = 0;
    const double largest = direction.cwiseAbs().maxCoeff(&top);
    if (largest == 0) return center_;
    Vector offset = direction / largest;
    if (p_ == 1) {
      offset = offset[top] * Vector::Unit(dimension(), top);
    } else if (p_ != 2) {
      offset = offset.array().sign() * offset.array().abs().pow(1 / (p_ - 1));
    }
    return center_ + offset * (radius_ / Norm(offset, p_));
  }

  double Support(const VectorView& direction) const override {
    const double length = p_ == 2 ? direction.norm() : 0;
    if (!IsOrdinary(length)) return ActionSet::Support(direction);
    return direction.dot(center_) + radius_ * length;
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const double length = Distance(point);
    if (length <= largest_distance_) return std::nullopt;
    return Miss("the norm of x - center", length, radius_);
  }

  Vector Project(const VectorView& point) const override {
    const double length = Distance(point);
    if (length <= radius_) return point;
    if (p_ == 2) return center_ + (point - center_) * (radius_ / length);
    if (p_ != 1) return ActionSet::Project(point);
    Vector nearest = ProjectOnSimplex((point - center_).cwiseAbs(), radius_);
    for (Index i = 0; i < dimension(); ++i)
      nearest[i] = center_[i] + std::copysign(nearest[i], point[i] - center_[i]);
    return nearest;
  }

  Index SpanDimension() const override { return dimension(); }

  // A centred ball's ellipsoid is the largest round ball inside it.
  Frame MakeFrame() const override {
    if (!center_.isZero(0)) return ActionSet::MakeFrame();
    const double curvature = std::max(1.0, std::pow(dimension(), 2 / p_ - 1));
    return AxisFrame(*this, Vector::Constant(dimension(), radius_), curvature);
  }

  std::optional<Vector> Unit() const override { return std::nullopt; }

  Enclosure Enclose() const override {
    const double stretch = std::max(1.0, std::pow(dimension(), 0.5 - 1 / p_));
    return {center_, Vector::Constant(dimension(), stretch * radius_)};
  }

  bool ForEachVertex(const std::function<void(const Vector&)>& visit) const override {
    if (p_ != 1) return false;
    for (Index i = 0; i < dimension(); ++i) {
      visit(center_ + radius_ * Vector::Unit(dimension(), i));
      visit(center_ - radius_ * Vector::Unit(dimension(), i));
    }
    return true;
  }

 private:
  // Whether a Euclidean length is far from where its squares would underflow or overflow.
  static bool IsOrdinary(double length) { return length > 1e-100 && length < 1e100; }

  double Distance(const VectorView& point) const {
    if (p_ == 1) return (point - center_).lpNorm<1>();
    const double length = p_ == 2 ? (point - center_).norm() : 0;
    return IsOrdinary(length) ? length : Norm(point - center_, p_);
  }

  Vector center_;
  double radius_;
  double p_;
  double largest_distance_;
};

SetOrError MakeBall(const v1::ActionSet& description) {
  const v1::Ball& ball = description.ball();
  const Index dimension = description.dimension();
  ASSIGN_OR_RETURN(Vector center, ReadVector("center", ball.center(), dimension));
  const double radius = ball.radius();
  if (!(radius >= 0 && radius <= kMaxMagnitude)) {
    return Invalid("radius is ", radius, ", but should be from 0 to ", kMaxMagnitude);
  }
  if (!(ball.norm() >= 1)) {
    return Invalid("norm is ", ball.norm(), ", but a ball is convex only for a norm of 1 or more");
  }
  if (radius == 0 || std::isinf(ball.norm())) {
    return MakeBox({center.array() - radius, center.array() + radius});
  }
  return std::make_unique<Ball>(std::move(center), radius, ball.norm());
}

}  // namespace

SetKind BallKind() {
  return {
      .name = "ball",
      .keys = {{"radius", 1}, {"center", 0}, {"norm", 2}},
      .example = {{3, 3, "center = [2, 0, -1]\nradius = 0.5"}},
      .make = MakeBall,
  };
}

}  // namespace saddle
