#include "saddle/server/sweep/groups.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"

namespace saddle {
namespace {

constexpr double kUsualBytes = 250e6;
// Built-in learners lose little in a smaller group, and more groups fill more processors.
constexpr size_t kBuiltInGroup = 64;

// There is no sliding scale, as a player could read the other's dimension from that.
size_t GroupSize(const SweepPlan::Pairing& pairing, const GroupMemory& memory, double replica_bytes,
                 std::optional<size_t> most) {
  for (const size_t size :
       {most.value_or(pairing.is_built_in() ? kBuiltInGroup : 256), size_t{32}}) {
    if (size <= most.value_or(size) &&
        memory.FitsMessages(size, pairing.options.contains("steps")) &&
        (most || static_cast<double>(size) * replica_bytes <= kUsualBytes)) {
      return size;
    }
  }
  return 1;
}

const char* WhyAlone(const SweepPlan& plan, const SweepPlan::Job& job, size_t alike) {
  if (plan.seeds * plan.games.size() == 1) return nullptr;
  if (job.pairing->options.contains("time-limit"))
    return "time_limit gives each match its own time";
  if (!SuitsReplicas(job.pairing->options))
    return "they have the default time limit; give rounds, steps or until_gap";
  if (job.game->program && plan.seeds == 1)
    return "each payoff function has a program of its own, and only its seeds can share that";
  return alike > 1 ? "the game is large; the option replicas sets the size of a group" : nullptr;
}

}  // namespace

std::vector<Group> MakeGroups(const SweepPlan& plan, const AllGameFacts& games,
                              std::optional<size_t> most) {
  std::map<std::pair<size_t, std::string>, std::vector<size_t>> kinds;
  for (size_t index = 0; index < plan.size(); ++index) {
    kinds[{plan.PairingOf(index), games.at(&plan.GameOf(index)).likeness}].push_back(index);
  }
  std::vector<Group> groups;
  for (const auto& [kind, all] : kinds) {
    const SweepPlan::Job first = plan[all.front()];
    const auto& [row, column] = first.pairing->players;
    const GroupMemory& memory = games.at(first.game).memory;
    const double bytes =
        memory.PerReplica(first.game == &plan.GameOf(all.back()), !row.command || !column.command);
    const bool suits = SuitsReplicas(first.pairing->options) && !kind.second.empty();
    const size_t size = suits ? GroupSize(*first.pairing, memory, bytes, most) : 1;
    const char* why_alone =
        most == 1 || std::min(size, all.size()) > 1 ? nullptr : WhyAlone(plan, first, all.size());
    const size_t parts = (all.size() - 1) / size + 1;
    for (size_t part = 0; part < parts; ++part) {
      groups.push_back(
          {{&all[part * all.size() / parts], all.data() + (part + 1) * all.size() / parts},
           bytes,
           why_alone});
    }
  }
  return groups;
}

absl::StatusOr<Shard> Shard::Read(const std::optional<std::string>& text) {
  Shard shard;
  if (!text) return shard;
  const std::pair<std::string, std::string> parts = absl::StrSplit(*text, absl::MaxSplits('/', 1));
  if (absl::SimpleAtoi(parts.first, &shard.index) && absl::SimpleAtoi(parts.second, &shard.count) &&
      shard.index < shard.count && shard.count <= 1'000'000) {
    return shard;
  }
  return Invalid("--shard: ", Quoted(*text), " should be I/N, with I from 0 to N - 1");
}

}  // namespace saddle
