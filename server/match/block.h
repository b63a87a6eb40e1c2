#ifndef SADDLE_SERVER_MATCH_BLOCK_H_
#define SADDLE_SERVER_MATCH_BLOCK_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "saddle/common/linear_algebra.h"

namespace saddle {

// Called now and then during long work on one block. False means that the match has ended
// meanwhile, and the work can be dropped.
using Pulse = std::function<bool()>;

struct Anchors {
  Matrix points;
  // What each offers the opponent. Computed once, when a blend is first played.
  Matrix offers;
};

// The actions that a block chooses among. Blocks that follow one another may share them.
struct Menu {
  // The number of actions, blends included.
  Index size() const { return actions.cols() + (anchors ? anchors->points.cols() : 0); }

  Matrix actions;
  // Null if there are no blends.
  std::shared_ptr<Anchors> anchors;
  double blend_weight = 0;
};

// A block that has passed every check.
struct Block {
  Index size() const { return menu->size(); }
  uint64_t rounds() const { return end_round - first_round; }
  // The referee draws the actions of a mixture, and of draws.
  bool is_drawn() const { return weights.size() > 0; }
  bool is_paid_singly() const { return !is_mixture || rounds() == 1; }

  // Weighted as the block plays them. It is worked out once, as a long block spans many rows.
  const Vector& MeanAction() const;
  // Whether it chooses among several actions whose coordinates are all 0 or 1, as a learner does
  // that draws pure actions from a strategy.
  bool DrawsPureActions() const;

  uint64_t first_round = 0;
  uint64_t end_round = 0;
  std::shared_ptr<const Menu> menu;
  mutable Vector known_mean;
  // One of these two is empty.
  std::vector<uint32_t> choices;
  Vector weights;
  bool is_mixture = false;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_H_
