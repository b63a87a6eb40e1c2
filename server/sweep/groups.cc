#include "saddle/server/sweep/groups.h"

#include <algorithm>
#include <map>
#include <utility>

namespace saddle {
namespace {

// A replica takes the referee about 16·(n + m)² bytes, so a group stays under 250 MB. There is one
// threshold and no sliding scale, as a player could read the other's dimension from that.
constexpr size_t kUsualReplicas = 256;
constexpr Index kUsualCoordinates = 240;

}  // namespace

std::vector<Batch> MakeBatches(const SweepPlan& plan, const Ledger& ledger,
                               const std::vector<size_t>& matches, std::optional<size_t> most,
                               size_t jobs) {
  std::vector<Batch> batches;
  std::map<std::pair<const SweepPlan::Pairing*, std::string>, Batch> alike;
  for (const size_t index : matches) {
    const SweepPlan::Job job = plan[index];
    const Ledger::GameFacts& game = ledger.Facts(job.game);
    if (EndsAtOneRound(job.pairing->options) && !game.sets.empty() &&
        (most || game.coordinates <= kUsualCoordinates)) {
      alike[{job.pairing, game.sets}].push_back(index);
    } else {
      batches.push_back({index});
    }
  }
  for (const auto& [key, all] : alike) {
    size_t parts = (all.size() - 1) / most.value_or(kUsualReplicas) + 1;
    // Built-in learners play alike in any group, so theirs may be cut to fill the machine. Another
    // player may share one generator among its replicas, and should not depend on the machine.
    if (const auto& [row, column] = key.first->players; !row.command && !column.command) {
      parts = std::clamp((jobs - 1) / alike.size() + 1, parts, std::max(parts, all.size() / 2));
    }
    for (size_t part = 0; part < parts; ++part) {
      batches.emplace_back(&all[part * all.size() / parts],
                           all.data() + (part + 1) * all.size() / parts);
    }
  }
  return batches;
}

}  // namespace saddle
