#include "saddle/server/match/block.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "saddle/common/base/steps.h"

namespace saddle {

Vector Block::Shares() const {
  if (is_drawn()) return Eigen::Map<const Vector>(Weights().data(), weights.size());
  const auto played = absl::MakeConstSpan(choices).first(rounds());
  Vector shares = Vector::Zero(size());
  for (const uint32_t choice : played) shares[choice] += 1;
  return shares / static_cast<double>(played.size());
}

double Block::MeanOf(const Vector& values) const {
  return is_wait || part != Part::kNoStep ? values[0] : Shares().dot(values);
}

const Vector& Block::MeanAction() const {
  if (known_mean.size() > 0) return known_mean;
  const auto& [actions, anchors, blend_weight] = *menu;
  if (is_wait || part != Part::kNoStep) return known_mean = actions.col(0);
  const Vector shares = Shares();
  known_mean = actions * shares.head(actions.cols());
  if (anchors) {
    const auto blends = shares.tail(anchors->size());
    known_mean += (1 - blend_weight) * blends.sum() * actions.col(0) +
                  blend_weight * anchors->Combine(blends);
  }
  return known_mean;
}

bool Block::DrawsPureActions() const {
  const auto& [actions, anchors, blend_weight] = *menu;
  const auto is_pure = [](const auto& action) {
    return (action.array() == 0 || action.array() == 1).all();
  };
  if (is_wait || part != Part::kNoStep) return false;
  if (anchors) return blend_weight == 1 && is_drawn() && size() > 2;
  Index pure = 0;
  for (Index i = 0; i < actions.cols(); ++i) {
    if (is_pure(actions.col(i))) {
      ++pure;
    } else if (!is_drawn() || Weights()[i] > 0) {
      return false;
    }
  }
  return pure > 1;
}

void AddStep(const Block& step, Seat seat, std::deque<Block>& queue) {
  const auto add = [&](Block block, uint64_t first, uint64_t end) {
    block.first_round = first;
    block.end_round = std::min(end, step.end_round);
    block.ends_message = block.end_round == step.end_round;
    if (first < block.end_round) queue.push_back(std::move(block));
  };
  Block probes;
  probes.menu = step.menu;
  probes.part = Block::Part::kStepProbes;
  probes.choices.resize(step.menu->size());
  std::iota(probes.choices.begin(), probes.choices.end(), 0);
  const uint64_t start = step.first_round + (seat == Seat::kRow ? 0 : kStepRounds / 2);
  const uint64_t end = start + probes.choices.size();
  if (start > step.first_round) add(step, step.first_round, start);
  add(std::move(probes), start, end);
  add(step, end, step.end_round);
}

}  // namespace saddle
