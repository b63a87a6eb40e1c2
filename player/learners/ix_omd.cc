#include "saddle/player/learners/ix_omd.h"

#include <cmath>
#include <utility>

#include "saddle/player/learners/entry.h"

namespace saddle {
namespace {

// The nearest distribution in relative entropy with no entry below `floor`: the entries that are
// not at the floor shrink in proportion.
Vector LiftToFloor(Vector distribution, double floor) {
  double factor = 1;
  for (Index before = 0;;) {
    const auto low = factor * distribution.array() < floor;
    if (low.count() <= before) break;
    before = low.count();
    factor = (1 - floor * static_cast<double>(before)) / low.select(0, distribution).sum();
  }
  distribution = (factor * distribution).cwiseMax(floor);
  return distribution;
}

}  // namespace

IxOmd::IxOmd(Index actions) : vertices_(actions), strategy_(Uniform(actions)) {}

Plan IxOmd::Propose() { return vertices_.From(strategy_); }

void IxOmd::Observe(const Tally& tally) {
  const auto [action, loss] = VertexDraws::Played(tally);
  const double entropy = std::pow(round_, -1.0 / 8);
  const double exploration = entropy * entropy * entropy;  // t^(−3/8)
  const double step = exploration * entropy * entropy;     // t^(−5/8)
  const double estimate = loss / (strategy_[action] + exploration);
  Vector logits = std::move(strategy_);
  for (double& logit : logits) logit = (1 - step * entropy) * std::log(logit);
  logits[action] -= step * estimate;
  ++round_;
  const double floor = 1 / (static_cast<double>(logits.size()) * round_ * round_);
  strategy_ = LiftToFloor(Softmax(std::move(logits)), floor);
}

Entry IxOmdEntry() {
  return {
      .name = "ix-omd",
      .help = "a reconstruction of Cai et al. (2023)",
      .sets = Entry::Sets::kSimplex,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<IxOmd>(setting.set.dimension());
      },
  };
}

}  // namespace saddle
