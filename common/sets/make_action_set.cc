#include "saddle/common/sets/make_action_set.h"

#include <algorithm>

namespace saddle {

// Each is defined in the file of its name.
SetKind SimplexKind();
SetKind BoxKind();
SetKind BallKind();
SetKind HullKind();
SetKind EllipsoidKind();
SetKind BudgetKind();
SetKind PolytopeKind();
SetKind FlowKind();
SetKind ProductKind();
SetKind TreeKind();
SetKind SpectraplexKind();

const std::vector<SetKind>& SetKinds() {
  static const std::vector<SetKind> kKinds = {
      SimplexKind(),  BoxKind(),  BallKind(),    HullKind(), EllipsoidKind(),   BudgetKind(),
      PolytopeKind(), FlowKind(), ProductKind(), TreeKind(), SpectraplexKind(),
  };
  return kKinds;
}

const SetKind* FindKind(absl::string_view name) {
  const auto kind = std::ranges::find(SetKinds(), name, &SetKind::name);
  return kind == SetKinds().end() ? nullptr : &*kind;
}

absl::StatusOr<std::unique_ptr<ActionSet>> MakeActionSet(const v1::ActionSet& description) {
  const SetKind* kind = FindKind(KindName(description));
  if (kind == nullptr)
    return Invalid("the action set is of a kind that this program does not know");
  const Index dimension = description.dimension();
  if (dimension < 1 || dimension > kind->max_dimension) {
    return Invalid("a ", kind->name, " has from 1 to ", kind->max_dimension, " coordinates, not ",
                   dimension);
  }
  return kind->make(description);
}

std::string KindName(const v1::ActionSet& description) {
  const auto* field = v1::ActionSet::descriptor()->FindFieldByNumber(description.kind_case());
  return field == nullptr ? "set" : std::string(field->name());
}

}  // namespace saddle
