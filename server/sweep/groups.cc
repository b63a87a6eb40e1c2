#include "saddle/server/sweep/groups.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

namespace saddle {
namespace {

// Unless the user says otherwise, a group has the first of these sizes that fits in kUsualBytes.
// There is no sliding scale, as a player could read the other's dimension from that.
constexpr std::array<size_t, 2> kUsualSizes = {256, 32};
constexpr double kUsualBytes = 250e6;

size_t UsualSize(double replica_bytes) {
  for (const size_t size : kUsualSizes) {
    if (static_cast<double>(size) * replica_bytes <= kUsualBytes) return size;
  }
  return 1;
}

}  // namespace

double Grouping::ReplicaBytes(const SweepPlan::Job& first,
                              const SweepPlan::GameEntry* last_game) const {
  const auto& [row, column] = first.pairing->players;
  return sweep_index_.Facts(first.game)
      .memory.PerReplica(first.game == last_game, !row.command || !column.command);
}

std::vector<Batch> Grouping::MakeBatches(const std::vector<size_t>& matches, size_t jobs) const {
  std::vector<Batch> batches;
  std::map<std::pair<const SweepPlan::Pairing*, std::string>, Batch> alike;
  for (const size_t index : matches) {
    const SweepPlan::Job job = plan_[index];
    const std::string& group = sweep_index_.Facts(job.game).group;
    if (SuitsReplicas(job.pairing->options) && !group.empty()) {
      alike[{job.pairing, group}].push_back(index);
    } else {
      batches.push_back({index});
    }
  }
  for (const auto& [key, all] : alike) {
    size_t parts =
        (all.size() - 1) /
            most_.value_or(UsualSize(ReplicaBytes(plan_[all.front()], plan_[all.back()].game))) +
        1;
    // Built-in learners play alike in any group, so theirs may be cut to fill the machine. Another
    // player may share one generator among its replicas, and should not depend on the machine.
    if (key.first->is_built_in()) {
      parts = std::clamp((jobs - 1) / alike.size() + 1, parts, std::max(parts, all.size() / 2));
    }
    for (size_t part = 0; part < parts; ++part) {
      batches.emplace_back(&all[part * all.size() / parts],
                           all.data() + (part + 1) * all.size() / parts);
    }
  }
  return batches;
}

absl::Status Grouping::CheckFits(const Batch& batch) const {
  return CheckMemory(batch.size(), ReplicaBytes(plan_[batch.front()], plan_[batch.back()].game));
}

std::optional<std::string> Grouping::WhyAlone(const SweepPlan::Job& job, bool declined) const {
  if (most_ == 1 || plan_.seeds * plan_.games.size() == 1) return std::nullopt;
  if (declined)
    return job.pairing->options.contains("steps")
               ? "one of the two players cannot take steps in many at once"
               : "one of the two players cannot play rounds in many at once; a gradient rule needs "
                 "the option steps";
  if (job.pairing->options.contains("time-limit"))
    return "time_limit gives each match its own time";
  if (!SuitsReplicas(job.pairing->options))
    return "they have the default time limit; give rounds, steps or until_gap";
  if (job.game->command && plan_.seeds == 1)
    return "each payoff function has a program of its own, and only its seeds can share that";
  if (most_ || UsualSize(ReplicaBytes(job, plan_.games.size() == 1 ? job.game : nullptr)) > 1)
    return std::nullopt;
  return "the game is large; the option replicas sets the size of a group";
}

std::vector<std::string> BatchArguments(
    const std::vector<std::pair<SweepPlan::Job, Path>>& matches) {
  std::vector<std::string> arguments = matches.front().first.Arguments();
  arguments.insert(arguments.begin(), SiblingProgram("saddle"));
  for (const auto& [job, folder] : matches) {
    if (&job == &matches.front().first) {
      arguments.emplace_back("--out");
    } else {
      arguments.insert(arguments.end(),
                       {"--also", AsArgument(job.game->file), absl::StrCat(job.seed)});
    }
    arguments.push_back(std::filesystem::absolute(folder));
  }
  return arguments;
}

}  // namespace saddle
