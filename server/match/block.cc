#include "saddle/server/match/block.h"

#include "absl/types/span.h"

namespace saddle {

const Vector& Block::MeanAction() const {
  if (known_mean.size() > 0) return known_mean;
  const auto& [actions, anchors, blend_weight] = *menu;
  if (is_wait) return known_mean = actions.col(0);
  Vector shares = weights;
  if (!is_drawn()) {
    const auto played = absl::MakeConstSpan(choices).first(rounds());
    shares.setZero(size());
    for (const uint32_t choice : played) shares[choice] += 1;
    shares /= static_cast<double>(played.size());
  }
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
  if (is_wait) return false;
  Index pure = 0;
  for (Index i = 0; i < actions.cols(); ++i) {
    if (is_pure(actions.col(i))) {
      ++pure;
    } else if (!is_drawn() || weights[i] > 0) {
      return false;
    }
  }
  return anchors ? blend_weight == 1 && anchors->size() > 1 && is_pure(anchors->points) : pure > 1;
}

}  // namespace saddle
