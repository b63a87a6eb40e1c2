// The action set `tree`: one player's strategies in a game tree, in sequence form.

#include <cmath>
#include <utility>
#include <vector>

#include "saddle/common/geometry/decisions.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

class Tree final : public ActionSet {
 public:
  Tree(Decisions decisions, Index dimension)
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

  std::optional<std::string> Violation(const VectorView& point) const override {
    if (!(point.minCoeff() >= -kMembershipTolerance)) return BoundMiss(point, point.cwiseMax(0));
    if (!(std::abs(point[0] - 1) <= kMembershipTolerance)) return Miss("x[0]", point[0], 1);
    for (const auto& [parent, first, actions] : decisions_) {
      const double surplus = point.segment(first, actions).sum() - point[parent];
      if (std::abs(surplus) <= kMembershipTolerance) continue;
      return Miss(
          absl::StrCat("sum(x[", first, ":", first + actions, "]) - ", CoordinateName(parent)),
          surplus, 0);
    }
    return std::nullopt;
  }

  Vector Project(const VectorView& point) const override { return NearestPlan(decisions_, point); }

  // Each decision ties one coordinate to the others.
  Index SpanDimension() const override { return dimension() - std::ssize(decisions_); }

  std::shared_ptr<const Corners> MakeCorners() const override {
    return std::make_shared<TreeCorners>(decisions_);
  }

  std::optional<Vector> Unit() const override { return Vector::Unit(dimension(), 0); }

 private:
  // Backward induction: what each sequence is worth with the best play after it.
  Vector BackUp(Vector values) const {
    for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
      values[decision->parent] += values.segment(decision->first, decision->actions).maxCoeff();
    }
    return values;
  }

  Decisions decisions_;
};

SetOrError MakeTree(const v1::ActionSet& description) {
  const v1::Tree& tree = description.tree();
  const Index dimension = description.dimension();
  if (tree.parents_size() != tree.action_counts_size()) {
    return Invalid("a tree needs one parent and one action count per decision");
  }
  Decisions decisions = ListDecisions(tree);
  Index sequences = 1;
  for (const Decision& decision : decisions) {
    if (decision.parent >= decision.first || decision.actions == 0) {
      return Invalid("decision ", &decision - decisions.data() + 1,
                     " must come after its parent, and have an action");
    }
    sequences += decision.actions;
  }
  if (sequences != dimension)
    return Invalid("the tree has ", sequences, " sequences, not ", dimension);
  return std::make_unique<Tree>(std::move(decisions), dimension);
}

}  // namespace

Decisions ListDecisions(const v1::Tree& tree) {
  Decisions decisions;
  Index next = 1;
  for (int i = 0; i < tree.parents_size(); ++i) {
    decisions.push_back({tree.parents(i), next, tree.action_counts(i)});
    next += tree.action_counts(i);
  }
  return decisions;
}

SetKind TreeKind() {
  return {
      .name = "tree",
      .max_dimension = kMaxSparseDimension,
      .make = MakeTree,
  };
}

}  // namespace saddle
