// The constructors of Plan and the methods of Tally, which player/learner.h declares.

#include "saddle/player/learner.h"

#include <algorithm>
#include <utility>

namespace saddle {

Plan Plan::Hold(const Vector& action, uint64_t rounds) {
  return Draw(action, Vector::Ones(1), rounds);
}

Plan Plan::Draw(Matrix actions, Vector weights, uint64_t rounds) {
  Plan plan;
  plan.actions = std::move(actions);
  plan.weights = std::move(weights);
  plan.rounds = rounds;
  return plan;
}

Plan Plan::InOrder(Matrix actions, std::vector<uint32_t> order) {
  Plan plan;
  plan.actions = std::move(actions);
  plan.rounds = order.size();
  plan.order = std::move(order);
  return plan;
}

Plan Plan::WithBlends(std::shared_ptr<const Matrix> points, double weight) && {
  if (points->cols() > 0) anchors = std::move(points);
  blend_weight = weight;
  return std::move(*this);
}

Plan Plan::WithCorners(std::shared_ptr<const Corners> own, double weight) && {
  corners = std::move(own);
  blend_weight = weight;
  return std::move(*this);
}

Plan Plan::AfterWaiting(uint64_t rounds) && {
  wait = rounds;
  return std::move(*this);
}

Vector Tally::Means() const {
  Vector means(reward_sums.size());
  for (Index i = 0; i < means.size(); ++i) {
    means[i] = counts[i] == 0 ? 0 : reward_sums[i] / static_cast<double>(counts[i]);
  }
  return means;
}

bool Tally::AllPlayed() const { return std::ranges::find(counts, 0) == counts.end(); }

}  // namespace saddle
