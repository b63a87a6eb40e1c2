// The registry of all kinds of action set, which builds an ActionSet from its description in the
// protocol.

#ifndef SADDLE_COMMON_SETS_MAKE_ACTION_SET_H_
#define SADDLE_COMMON_SETS_MAKE_ACTION_SET_H_

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/common/geometry/decisions.h"
#include "saddle/common/sets/kind.h"

namespace saddle {

// Every kind of set, in the order of the protocol.
const std::vector<SetKind>& SetKinds();

// Null if there is none of this name.
const SetKind* FindKind(absl::string_view name);

namespace v1 {
class ActionSet;
class Tree;
}  // namespace v1

// The set that a description stands for. One that is empty, unbounded or ill-formed is refused with
// the cause.
absl::StatusOr<std::unique_ptr<ActionSet>> MakeActionSet(const v1::ActionSet& description);

// The tree must be one that MakeActionSet accepts.
Decisions ListDecisions(const v1::Tree& tree);

// "simplex", "box", and so on.
std::string KindName(const v1::ActionSet& description);

}  // namespace saddle

#endif  // SADDLE_COMMON_SETS_MAKE_ACTION_SET_H_
