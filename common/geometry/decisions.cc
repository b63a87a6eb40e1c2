#include "saddle/common/geometry/decisions.h"

#include <algorithm>
#include <utility>

namespace saddle {
namespace {

// The rising function base + Σ bend·max(u − at, 0), with its knots in order.
struct Ramps {
  struct Knot {
    double at;
    double bend;
  };

  double operator()(double u) const {
    double value = base;
    for (const auto& [at, bend] : knots) value += bend * std::max(u - at, 0.0);
    return value;
  }

  // The sum is a function only after Sort.
  void Add(const Ramps& other) {
    base += other.base;
    knots.insert(knots.end(), other.knots.begin(), other.knots.end());
  }

  void Sort() { std::ranges::stable_sort(knots, {}, &Knot::at); }

  Ramps Inverse() const {
    Ramps inverse{knots[0].at, {}};
    double last = knots[0].at;
    double value = base;
    double slope = 0;
    for (const auto& [at, bend] : knots) {
      value += slope * (at - std::exchange(last, at));
      inverse.knots.push_back({value, 1 / (slope + bend) - (slope > 0 ? 1 / slope : 0)});
      slope += bend;
    }
    return inverse;
  }

  double base = 0;
  std::vector<Knot> knots;
};

}  // namespace

Vector ToBehavior(const Decisions& decisions, const VectorView& plan) {
  Vector behavior = plan.cwiseMax(0);
  behavior[0] = 1;
  for (const Decision& decision : decisions) {
    auto weights = decision.Of(behavior);
    if (weights.sum() == 0) weights.setOnes();
    weights /= weights.sum();
  }
  return behavior;
}

Vector FromBehavior(const Decisions& decisions, Vector behavior) {
  behavior[0] = 1;
  for (const Decision& decision : decisions) decision.Of(behavior) *= behavior[decision.parent];
  return behavior;
}

// The least cost of all that follows a sequence is convex in the sequence's mass, and its
// derivative, the price, is piecewise linear. A decision shares its mass so that its actions'
// prices are equal. So masses add up across actions, and prices across the decisions after one
// sequence.
Vector NearestPlan(const Decisions& decisions, const VectorView& point) {
  std::vector<Ramps> curves(point.size());  // Price by mass, and once complete, mass by price.
  for (Index i = 0; i < point.size(); ++i) curves[i] = {-point[i], {{0, 1}}};
  std::vector<Ramps> prices(decisions.size());
  for (size_t k = decisions.size(); k-- > 0;) {
    const auto& [parent, first, actions] = decisions[k];
    Ramps mass;
    for (Index i = first; i < first + actions; ++i) {
      curves[i].Sort();
      curves[i] = curves[i].Inverse();
      mass.Add(curves[i]);
    }
    mass.Sort();
    prices[k] = mass.Inverse();
    curves[parent].Add(prices[k]);
  }
  Vector plan = Vector::Unit(point.size(), 0);
  for (size_t k = 0; k < decisions.size(); ++k) {
    const auto& [parent, first, actions] = decisions[k];
    const double price = prices[k](plan[parent]);
    auto masses = decisions[k].Of(plan);
    for (Index i = 0; i < actions; ++i) masses[i] = curves[first + i](price);
    // Rounding can lose a mass beside a huge price, and must not make the plan illegal.
    for (Index i = 0; i < actions && masses.sum() == 0; ++i) {
      masses[i] = curves[first + i].knots[0].at == prices[k].base ? 1 : 0;
    }
    masses *= plan[parent] / masses.sum();
  }
  return plan;
}

}  // namespace saddle
