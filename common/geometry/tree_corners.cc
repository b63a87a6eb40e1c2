#include "saddle/common/geometry/tree_corners.h"

#include <utility>

namespace saddle {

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
  Vector values(size());
  for (Index i = 0; i < size(); ++i) values[i] = worth[sequences_[i]];
  return values;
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
  for (Index i = 0; i < size(); ++i) spread[sequences_[i]] = numbers[i];
  return spread;
}

}  // namespace saddle
