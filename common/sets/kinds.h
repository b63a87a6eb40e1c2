// The registry of all kinds of action set.

#ifndef SADDLE_COMMON_SETS_KINDS_H_
#define SADDLE_COMMON_SETS_KINDS_H_

#include <vector>

#include "saddle/common/sets/kind.h"

namespace saddle {

// Every kind of set, in the order of the protocol.
const std::vector<SetKind>& SetKinds();

// Null if there is none of this name.
const SetKind* FindKind(absl::string_view name);

}  // namespace saddle

#endif  // SADDLE_COMMON_SETS_KINDS_H_
