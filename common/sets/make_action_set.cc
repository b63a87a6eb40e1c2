#include "saddle/common/sets/make_action_set.h"

#include "saddle/common/sets/kinds.h"

namespace saddle {

absl::StatusOr<std::unique_ptr<ActionSet>> MakeActionSet(const v1::ActionSet& description) {
  const Index dimension = description.dimension();
  const Index limit =
      description.has_simplex() || description.has_tree() ? kMaxDimension : kMaxDenseDimension;
  if (dimension < 1 || dimension > limit) {
    return Invalid("a ", KindName(description), " has from 1 to ", limit, " coordinates, not ",
                   dimension);
  }
  switch (description.kind_case()) {
    case v1::ActionSet::kSimplex:
      return MakeSimplex(dimension);
    case v1::ActionSet::kBox:
      return MakeBox(description.box(), dimension);
    case v1::ActionSet::kBall:
      return MakeBall(description.ball(), dimension);
    case v1::ActionSet::kHull:
      return MakeHull(description.hull(), dimension);
    case v1::ActionSet::kEllipsoid:
      return MakeEllipsoid(description.ellipsoid(), dimension);
    case v1::ActionSet::kBudget:
      return MakeBudget(description.budget(), dimension);
    case v1::ActionSet::kPolytope:
      return MakePolytope(description.polytope(), dimension);
    case v1::ActionSet::kFlow:
      return MakeFlow(description.flow(), dimension);
    case v1::ActionSet::kProduct:
      return MakeProduct(description.product(), dimension);
    case v1::ActionSet::kTree:
      return MakeTree(description.tree(), dimension);
    case v1::ActionSet::KIND_NOT_SET:
      break;
  }
  return Invalid("the action set is of a kind that this program does not know");
}

std::string KindName(const v1::ActionSet& description) {
  const auto* field = v1::ActionSet::descriptor()->FindFieldByNumber(description.kind_case());
  return field == nullptr ? "set" : std::string(field->name());
}

}  // namespace saddle
