#ifndef SADDLE_SERVER_MATCH_BLOCK_H_
#define SADDLE_SERVER_MATCH_BLOCK_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "saddle/common/action_set.h"
#include "saddle/common/seat.h"

namespace saddle {

// Called now and then during long work on one block. False means that the match has ended
// meanwhile, and the work can be dropped.
using Pulse = std::function<bool()>;

// The points that blends lead toward: those that the player sent, or the corners of its set.
struct Anchors {
  Index size() const { return corners ? corners->size() : points.cols(); }
  Vector Combine(const VectorView& weights) const {
    return corners ? corners->Combine(weights) : points * weights;
  }
  Vector Point(Index i) const {
    return corners ? corners->Combine(Vector::Unit(size(), i)) : points.col(i);
  }

  std::shared_ptr<const Corners> corners;
  Matrix points;
  // What each of `points` offers the opponent. Computed once, when it is first needed.
  Matrix offers;
  // The largest size of a reward against any of them. Found only where the game's bound is not
  // proven.
  std::optional<double> reach;
  // What each concedes, once a blend of full weight has needed it.
  Vector concessions = {};
};

// The actions that a block chooses among. Blocks that follow one another may share them.
struct Menu {
  // The number of actions, blends included.
  Index size() const { return actions.cols() + (anchors ? anchors->size() : 0); }
  bool has_corners() const { return anchors && anchors->corners; }

  Matrix actions;
  // Null if there are no blends.
  std::shared_ptr<Anchors> anchors;
  double blend_weight = 0;
};

// A block that has passed every check.
struct Block {
  // A step is played as up to three blocks: a wait, its probes, and a wait.
  enum class Part : uint8_t { kNoStep, kStepWait, kStepProbes };

  // The number of actions that it may play: the menu's first so many.
  Index size() const { return is_wait ? 1 : menu->size(); }
  uint64_t rounds() const { return end_round - first_round; }
  // The referee draws the actions of a mixture, and of draws.
  bool is_drawn() const { return weights.size() > 0; }
  bool is_paid_singly() const { return !is_mixture || rounds() == 1; }

  // A replica's weights may lie among those of its group, which then stand in for `weights`.
  void Reweigh(absl::Span<const double> lent) {
    lent_weights = lent;
    if (known_mean.size() > 0) known_mean.resize(0);
  }
  absl::Span<const double> Weights() const {
    return lent_weights.empty() ? absl::MakeConstSpan(weights) : lent_weights;
  }

  // The share of its rounds in which it plays each action, in expectation.
  Vector Shares() const;
  // Means with those shares: of the actions, and of a number for each. A step counts as its point.
  // The first is worked out once, as a long block spans many rows.
  const Vector& MeanAction() const;
  double MeanOf(const Vector& values) const;
  // Whether it chooses among several actions whose coordinates are all 0 or 1, or draws anchors
  // themselves, as a learner does that draws pure actions from a strategy.
  bool DrawsPureActions() const;

  uint64_t first_round = 0;
  uint64_t end_round = 0;
  std::shared_ptr<const Menu> menu;
  mutable Vector known_mean;
  // One of these two is empty.
  std::vector<uint32_t> choices;
  Vector weights;
  absl::Span<const double> lent_weights;
  bool is_mixture = false;
  // A mixture of action 0 alone, whose rewards the player forgoes.
  bool is_wait = false;
  Part part = Part::kNoStep;
  bool ends_message = true;
};

// Queues the parts of a step, which BlockChecker gives as one long wait.
void AddStep(const Block& step, Seat seat, std::deque<Block>& queue);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_H_
