#include "saddle/server/match/block.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "saddle/common/base/protocol.h"

namespace saddle {

void ActionList::Write(Index action, Index replica, Eigen::Ref<Vector> point) const {
  if (action < listed()) {
    point = Listed(action, replica);
  } else if (anchors->corners) {
    point =
        (1 - blend_weight) * Listed(0, replica) + blend_weight * anchors->Point(action - listed());
  } else {
    point = (1 - blend_weight) * Listed(0, replica) +
            blend_weight * anchors->points.col(action - listed());
  }
}

Vector Block::Shares(Index replica) const {
  if (is_drawn()) return weights.segment(weights.size() > size() ? replica * size() : 0, size());
  const auto played = absl::MakeConstSpan(choices).first(rounds());
  Vector shares = Vector::Zero(size());
  for (const uint32_t choice : played) shares[choice] += 1;
  return shares / static_cast<double>(played.size());
}

Vector Block::MeanAction(Index replica) const {
  if (is_wait || is_step()) return action_list->Listed(0, replica);
  const Vector shares = Shares(replica);
  Vector mean = Vector::Zero(action_list->actions.rows());
  if (!action_list->unit_vectors.empty()) {
    for (Index i = 0; i < shares.size(); ++i) mean[action_list->unit_vectors[i]] += shares[i];
    return mean;
  }
  for (Index i = 0; i < action_list->listed(); ++i) {
    if (shares[i] != 0) mean += shares[i] * action_list->Listed(i, replica);
  }
  if (action_list->anchors) {
    const Vector blends = shares.tail(action_list->anchors->size());
    mean += (1 - action_list->blend_weight) * blends.sum() * action_list->Listed(0, replica) +
            action_list->blend_weight * action_list->anchors->Combine(blends);
  }
  return mean;
}

bool Block::DrawsPureActions(Index replica) const {
  if (is_wait || is_step()) return false;
  if (action_list->anchors) return action_list->blend_weight == 1 && is_drawn() && size() > 2;
  if (!action_list->unit_vectors.empty()) return true;
  const Vector shares = is_drawn() ? Shares(replica) : Vector::Ones(size());
  Index pure = 0;
  for (Index i = 0; i < size(); ++i) {
    if (IsPure(action_list->Listed(i, replica))) {
      ++pure;
    } else if (shares[i] > 0) {
      return false;
    }
  }
  return pure > 1;
}

void SplitStep(Seat seat, BlockQueue& queue) {
  Block wait = *queue.front();
  queue.pop_front();
  wait.part = Block::Part::kStepWait;
  const auto add = [&](Block block, uint64_t first, uint64_t end) {
    block.first_round = first;
    block.end_round = std::min(end, wait.end_round);
    block.ends_message = block.end_round == wait.end_round;
    if (first < block.end_round) queue.push_front(std::make_shared<Block>(std::move(block)));
  };
  Block probes;
  probes.action_list = wait.action_list;
  probes.part = Block::Part::kStepProbes;
  probes.choices.resize(wait.action_list->size());
  std::iota(probes.choices.begin(), probes.choices.end(), 0);
  const uint64_t start = wait.first_round + (seat == Seat::kRow ? 0 : kStepRounds / 2);
  const uint64_t end = start + probes.choices.size();
  add(wait, end, wait.end_round);
  add(std::move(probes), start, end);
  add(wait, wait.first_round, start);
}

}  // namespace saddle
