// The action set `budget`: bounded shares that add up to a given total.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

class Budget final : public ActionSet, public Polyhedron {
 public:
  Budget(double total, Vector upper)
      : ActionSet(upper.size()), total_(total), upper_(std::move(upper)) {}

  // Spend on the best coordinates first.
  Vector Maximize(const VectorView& direction) const override {
    std::vector<Index> order(dimension());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, [&](Index a, Index b) { return direction[a] > direction[b]; });
    Vector point(dimension());
    double left = total_;
    for (const Index i : order) {
      point[i] = std::min(left, upper_[i]);
      left -= point[i];
    }
    return point;
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const double slack = kMembershipTolerance * total_;
    const Vector clamped = Clamp(point, 0);
    if (!((point - clamped).lpNorm<1>() <= slack)) return BoundMiss(point, clamped);
    if (!(std::abs(point.sum() - total_) <= slack)) return Miss("sum(x)", point.sum(), total_);
    return std::nullopt;
  }

  // Lower every coordinate by the level at which the clamped sum is the total. That sum is linear
  // between the levels at which a coordinate meets a bound.
  Vector Project(const VectorView& point) const override {
    Vector levels(2 * dimension());
    levels << point, point - upper_;
    std::sort(levels.begin(), levels.end());
    const auto high = std::partition_point(levels.begin() + 1, levels.end() - 1, [&](double level) {
      return Clamp(point, level).sum() > total_;
    });
    const Vector over = Clamp(point, *(high - 1));
    const Vector under = Clamp(point, *high);
    const double spread = over.sum() - under.sum();
    return spread > 0 ? Vector(under + (total_ - under.sum()) / spread * (over - under)) : under;
  }

  Inequalities ListInequalities() const override {
    const Index n = dimension();
    Inequalities all{Matrix(n, 2 * n), Vector(2 * n)};
    all.normals << -Matrix::Identity(n, n), Matrix::Identity(n, n);
    // A limit of the whole total follows from the others.
    all.levels << Vector::Zero(n), (upper_.array() < total_).select(upper_, HUGE_VAL);
    return all;
  }

  std::optional<Vector> Unit() const override {
    if (total_ == 0) return std::nullopt;
    return Vector::Constant(dimension(), 1 / total_);
  }

 private:
  Vector Clamp(const VectorView& point, double level) const {
    return (point.array() - level).max(0).min(upper_.array());
  }

  double total_;
  Vector upper_;
};

SetOrError MakeBudget(const v1::ActionSet& description) {
  const v1::Budget& budget = description.budget();
  const Index dimension = description.dimension();
  ASSIGN_OR_RETURN(const Vector upper,
                   ReadVector("upper", budget.upper(), dimension, Infinity::kAllowed));
  RETURN_IF_ERROR(CheckOrdered({Vector::Zero(dimension), upper}));
  const double total = budget.total();
  if (!(total >= 0 && total <= std::min(upper.sum() * (1 + 1e-12), kMaxMagnitude))) {
    return Invalid("the set is empty: total is ", total,
                   ", but the coordinates can add up to between 0 and ",
                   std::min(upper.sum(), kMaxMagnitude));
  }
  return std::make_unique<Budget>(total, upper.cwiseMin(total));
}

}  // namespace

SetKind BudgetKind() {
  return {
      .name = "budget",
      .keys = {{"total"}, {"upper", 1}},
      .example = {{3, 3, "total = 2\nupper = [1, 0.5, 2]"}},
      .make = MakeBudget,
  };
}

}  // namespace saddle
