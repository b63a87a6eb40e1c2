#include "saddle/common/geometry/decisions.h"

#include <algorithm>
#include <utility>

#include "absl/types/span.h"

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

TreeCorners::TreeCorners(Decisions decisions) : decisions_(std::move(decisions)) {
  for (const auto& [parent, first, actions] : decisions_) {
    for (Index i = first + 1; i < first + actions; ++i) sequences_.push_back(i);
  }
}

// An action other than the first gets the weight of the corners at and after it, and the first
// action gets what that leaves of its parent's.
Vector TreeCorners::Combine(const VectorView& weights) const {
  Vector plan = Spread(weights);
  for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
    const double all = decision->Of(plan).sum();
    plan[decision->parent] += all;
    plan[decision->first] -= all;
  }
  for (const auto& [parent, first, actions] : decisions_) plan[first] += plan[parent];
  return plan;
}

// On the way up, what each sequence is worth with first actions after it. On the way down, a
// corner is worth what the one that leads to its decision is, with one action replaced.
Vector TreeCorners::Values(const VectorView& direction) const {
  Vector worth = direction;
  for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
    worth[decision->parent] += worth[decision->first];
  }
  for (const auto& [parent, first, actions] : decisions_) {
    for (Index i = first + actions; i-- > first;) {
      worth[i] = worth[parent] + (worth[i] - worth[first]);
    }
  }
  return worth(absl::MakeConstSpan(sequences_));
}

// The one that is zero on first actions.
Vector TreeCorners::Gradient(const VectorView& values) const {
  Vector worth = Spread(values);
  Vector gradient(worth.size());
  gradient[0] = worth[0];
  for (const auto& [parent, first, actions] : decisions_) {
    worth[first] = worth[parent];
    for (Index i = first; i < first + actions; ++i) gradient[i] = worth[i] - worth[parent];
  }
  return gradient;
}

// Puts each corner's number at its sequence, and zero at first actions.
Vector TreeCorners::Spread(const VectorView& numbers) const {
  Vector spread = Vector::Zero(size() + std::ssize(decisions_));
  spread(absl::MakeConstSpan(sequences_)) = numbers;
  return spread;
}

}  // namespace saddle
