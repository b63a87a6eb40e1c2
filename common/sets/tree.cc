#include <cmath>
#include <utility>
#include <vector>

#include "saddle/common/sets/kinds.h"

namespace saddle {
namespace {

struct Decision {
  Index parent;
  Index first;
  Index actions;
};

class Tree final : public ActionSet {
 public:
  Tree(std::vector<Decision> decisions, Index dimension)
      : ActionSet(dimension), decisions_(std::move(decisions)) {}

  Vector Maximize(const VectorView& direction) const override {
    const Vector values = BackUp(direction);
    Vector plan = Vector::Unit(dimension(), 0);
    for (const auto& [parent, first, actions] : decisions_) {
      if (plan[parent] == 0) continue;
      Index best = 0;
      values.segment(first, actions).maxCoeff(&best);
      plan[first + best] = 1;
    }
    return plan;
  }

  double Support(const VectorView& direction) const override { return BackUp(direction)[0]; }

  bool Contains(const VectorView& point) const override {
    for (const auto& [parent, first, actions] : decisions_) {
      const double surplus = point.segment(first, actions).sum() - point[parent];
      if (!(std::abs(surplus) <= kMembershipTolerance)) return false;
    }
    return std::abs(point[0] - 1) <= kMembershipTolerance &&
           point.minCoeff() >= -kMembershipTolerance;
  }

  // Each decision ties one coordinate to the others.
  Index SpanDimension() const override { return dimension() - std::ssize(decisions_); }

  std::optional<Vector> Unit() const override { return Vector::Unit(dimension(), 0); }

 private:
  // Backward induction: what each sequence is worth with the best play after it.
  Vector BackUp(Vector values) const {
    for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
      values[decision->parent] += values.segment(decision->first, decision->actions).maxCoeff();
    }
    return values;
  }

  std::vector<Decision> decisions_;
};

}  // namespace

SetOrError MakeTree(const v1::Tree& tree, Index dimension) {
  if (tree.parents_size() != tree.action_counts_size()) {
    return Invalid("a tree needs one parent and one action count per decision");
  }
  std::vector<Decision> decisions;
  Index next = 1;
  for (int i = 0; i < tree.parents_size(); ++i) {
    if (tree.parents(i) >= next || tree.action_counts(i) == 0) {
      return Invalid("decision ", i + 1, " must come after its parent, and have an action");
    }
    decisions.push_back({tree.parents(i), next, tree.action_counts(i)});
    next += tree.action_counts(i);
  }
  if (next != dimension) return Invalid("the tree has ", next, " sequences, not ", dimension);
  return std::make_unique<Tree>(std::move(decisions), dimension);
}

}  // namespace saddle
