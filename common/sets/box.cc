// The action set `box`: a lower and an upper bound on each coordinate.

#include <algorithm>
#include <utility>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

constexpr Index kMaxListedDimension = 12;

class Box final : public ActionSet {
 public:
  explicit Box(BoundingBox bounds)
      : ActionSet(bounds.lower.size()),
        slack_(kMembershipTolerance * bounds.Sizes()),
        lower_(std::move(bounds.lower)),
        upper_(std::move(bounds.upper)) {}

  Vector Maximize(const VectorView& direction) const override {
    return (direction.array() >= 0).select(upper_, lower_);
  }

  double Support(const VectorView& direction) const override {
    return direction.cwiseProduct(upper_).cwiseMax(direction.cwiseProduct(lower_)).sum();
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    for (Index i = 0; i < dimension(); ++i) {
      const double clamped = std::clamp(point[i], lower_[i], upper_[i]);
      if (!(std::abs(point[i] - clamped) <= slack_[i]))
        return Miss(CoordinateName(i), point[i], clamped);
    }
    return std::nullopt;
  }

  Vector Project(const VectorView& point) const override {
    return point.cwiseMax(lower_).cwiseMin(upper_);
  }

  Index SpanDimension() const override {
    return (lower_.array() < upper_.array()).count() + (Unit() ? 1 : 0);
  }

  // A centred box is the cube in the coordinates of its half-axes, and holds the unit ball.
  Frame MakeFrame() const override {
    const bool centred = lower_ == -upper_ && upper_.minCoeff() > 0;
    return centred ? AxisFrame(*this, upper_, 1) : ActionSet::MakeFrame();
  }

  std::optional<Vector> Unit() const override {
    for (Index i = 0; i < dimension(); ++i) {
      if (lower_[i] == upper_[i] && upper_[i] != 0) return Vector::Unit(dimension(), i) / upper_[i];
    }
    return std::nullopt;
  }

  bool ForEachVertex(const std::function<void(const Vector&)>& visit) const override {
    if (dimension() > kMaxListedDimension) return false;
    Vector vertex(dimension());
    for (int bits = 0; bits < 1 << dimension(); ++bits) {
      for (Index i = 0; i < dimension(); ++i) {
        vertex[i] = (bits >> i & 1) != 0 ? upper_[i] : lower_[i];
      }
      visit(vertex);
    }
    return true;
  }

 private:
  Vector slack_;
  Vector lower_;
  Vector upper_;
};

SetOrError ReadBox(const v1::ActionSet& description) {
  const v1::Box& box = description.box();
  const Index dimension = description.dimension();
  BoundingBox bounds;
  ASSIGN_OR_RETURN(bounds.lower, ReadVector("lower", box.lower(), dimension));
  ASSIGN_OR_RETURN(bounds.upper, ReadVector("upper", box.upper(), dimension));
  RETURN_IF_ERROR(CheckOrdered(bounds));
  return MakeBox(std::move(bounds));
}

}  // namespace

std::unique_ptr<ActionSet> MakeBox(BoundingBox bounds) {
  return std::make_unique<Box>(std::move(bounds));
}

SetKind BoxKind() {
  return {
      .name = "box",
      .keys = {{"lower"}, {"upper"}},
      .example = {{3, 3, "lower = [-1, 2, 0]\nupper = [1, 3, 0.5]"}},
      .make = ReadBox,
  };
}

}  // namespace saddle
