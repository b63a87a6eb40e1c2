#include "saddle/server/run/group_memory.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/processors.h"
#include "saddle/server/match/rules.h"

namespace saddle {

// A replica has a few dozen vectors, and its trace. A set or a cost with a warm start has matrices
// too.
GroupMemory::GroupMemory(const Game& game) {
  const auto rows = static_cast<double>(game.sides.row.set->dimension());
  const auto columns = static_cast<double>(game.sides.column.set->dimension());
  matrix_ = game.sides.row.description.has_tree() ? 1000 * (rows + columns) : 16 * rows * columns;
  if (game.is_function()) matrix_ = 0;
  dimension_ = std::max(rows, columns);
  simplex_dimension_ = std::max(game.sides.row.description.has_simplex() ? rows : 0,
                                game.sides.column.description.has_simplex() ? columns : 0);
  own_ = 100'000 + 400 * (rows + columns);
  learner_ = 80 * (std::max(rows, columns) + 2) * (std::max(rows, columns) + 2);
  if (game.HasWarmStarts()) own_ += 24 * (rows * rows + columns * columns);
}

// The answer to a step has a reward for each probe, and must fit gRPC's default limit. A request
// has a point or weights for each replica, and the first that draws from a simplex lists its
// vertices.
bool GroupMemory::FitsMessages(size_t replicas, bool takes_steps) const {
  const double bytes = 8 * (dimension_ + 2) * static_cast<double>(replicas);
  if (takes_steps) return replicas == 1 || bytes + 64 <= 4 << 20;
  return bytes + 8 * (simplex_dimension_ + 2) * simplex_dimension_ + 4096 <= kMaxRequestBytes;
}

absl::Status CheckMemory(size_t replicas, double replica_bytes) {
  static const double kLimit = MemoryLimit();
  const double needed = static_cast<double>(replicas) * replica_bytes;
  if (replicas < 2 || needed <= kLimit) return absl::OkStatus();
  return At(Place{.option = "replicas", .value = absl::StrCat(replicas)},
            Invalid(absl::StrFormat("a group of this size needs about %.1f GB of memory, and this "
                                    "process may use %.1f GB; try %.0f or fewer",
                                    needed / 1e9, kLimit / 1e9,
                                    std::max(1.0, kLimit / replica_bytes / 2))));
}

}  // namespace saddle
