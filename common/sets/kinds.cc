#include "saddle/common/sets/kinds.h"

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

}  // namespace saddle
