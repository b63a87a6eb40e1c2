// The action set `simplex`: the probability distributions over finitely many actions.

#include <cmath>

#include "saddle/common/sampling/distribution.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

class SimplexCorners final : public Corners {
 public:
  explicit SimplexCorners(Index size) : size_(size) {}

  Index size() const override { return size_; }
  Vector Combine(const VectorView& weights) const override { return weights; }
  Vector Values(const VectorView& direction) const override { return direction; }
  Vector Gradient(const VectorView& values) const override { return values; }

 private:
  Index size_;
};

class Simplex final : public ActionSet {
 public:
  using ActionSet::ActionSet;

  Vector Maximize(const VectorView& direction) const override {
    Index best = 0;
    direction.maxCoeff(&best);
    return Vector::Unit(dimension(), best);
  }

  double Support(const VectorView& direction) const override { return direction.maxCoeff(); }

  // A group checks every replica's point in every round, and one pass settles nearly all.
  bool Contains(const VectorView& point) const override {
    return std::abs(Excess(absl::MakeConstSpan(point.data(), point.size()))) <=
               kMembershipTolerance / 2 ||
           !Violation(point);
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    if (!(point.cwiseMin(0).sum() >= -kMembershipTolerance))
      return BoundMiss(point, point.cwiseMax(0));
    if (!(std::abs(point.sum() - 1) <= kMembershipTolerance)) return Miss("sum(x)", point.sum(), 1);
    return std::nullopt;
  }

  Vector Project(const VectorView& point) const override { return ProjectOnSimplex(point, 1); }

  Index SpanDimension() const override { return dimension(); }

  Frame MakeFrame() const override {
    return AxisFrame(*this, Vector::Ones(dimension()), static_cast<double>(dimension()));
  }

  std::shared_ptr<const Corners> MakeCorners() const override {
    return std::make_shared<SimplexCorners>(dimension());
  }

  std::optional<Vector> Unit() const override { return Vector::Ones(dimension()); }

  bool ForEachVertex(const std::function<void(const Vector&)>& visit) const override {
    for (Index i = 0; i < dimension(); ++i) visit(Vector::Unit(dimension(), i));
    return true;
  }
};

SetOrError MakeSimplex(const v1::ActionSet& description) {
  return std::make_unique<Simplex>(description.dimension());
}

}  // namespace

SetKind SimplexKind() {
  return {
      .name = "simplex",
      .example = {{3, 3, ""}},
      .max_dimension = kMaxSparseDimension,
      .make = MakeSimplex,
  };
}

}  // namespace saddle
