// A block after it has been checked: a player's list of actions, and its schedule for playing them.

#ifndef SADDLE_SERVER_MATCH_BLOCK_H_
#define SADDLE_SERVER_MATCH_BLOCK_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "saddle/common/action_set.h"
#include "saddle/common/seat.h"

namespace saddle {

// Called now and then during long work on one block. False means that the match has ended
// meanwhile, and the work can be dropped.
using Heartbeat = std::function<bool()>;

// Whether each coordinate is 0 or 1. There is no tolerance, since any move away from a vertex,
// however small, measures a gradient.
inline bool IsPure(const VectorView& point) {
  return (point.array() == 0 || point.array() == 1).all();
}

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
  // The payoff vector of each of `points`: see PayoffMatrix. Computed once, when it is first
  // needed.
  Matrix payoff_vectors;
  // The best-response value against each, once a blend of full weight has needed it.
  Vector best_response_values = {};
  // As ActionList::unit_vectors, once a blend of full weight has needed it.
  std::optional<std::vector<uint32_t>> unit_vectors = std::nullopt;
};

// The actions that a block chooses among. Blocks that follow one another may share them.
struct ActionList {
  Index listed() const { return actions.cols() / copies; }
  // The number of actions, blends included.
  Index size() const { return listed() + (anchors ? anchors->size() : 0); }
  bool has_corners() const { return anchors && anchors->corners; }

  auto Listed(Index action, Index replica) const {
    return actions.col(action * copies + (copies > 1 ? replica : 0));
  }
  // A listed action or a blend.
  void Write(Index action, Index replica, Eigen::Ref<Vector> point) const;

  // Each listed action has `copies` columns: one for all replicas, or one for each.
  Matrix actions;
  // Null if there are no blends.
  std::shared_ptr<Anchors> anchors;
  double blend_weight = 0;
  Index copies = 1;
  // If there are several actions, and each is a unit vector: the coordinate of each that is 1.
  std::vector<uint32_t> unit_vectors = {};
};

// A block that has passed every check, for one match or for all the replicas of a group.
struct Block {
  // Against an opponent on another clock, a step is played as up to three blocks: a wait, its
  // probes, and a wait.
  enum class Part : uint8_t { kNoStep, kWholeStep, kStepWait, kStepProbes };

  // The number of actions that it may play: the action list's first so many.
  Index size() const { return is_wait ? 1 : action_list->size(); }
  uint64_t rounds() const { return end_round - first_round; }
  // The referee draws the actions of a mixture, and of draws.
  bool is_drawn() const { return weights.size() > 0; }
  bool is_step() const { return part != Part::kNoStep; }
  bool is_paid_singly() const { return !is_mixture || rounds() == 1; }

  // The share of its rounds in which it plays each action, in expectation.
  Vector Shares(Index replica) const;
  // The mean of the actions with those shares. A step counts as its point.
  Vector MeanAction(Index replica) const;
  // Whether it chooses among several actions whose coordinates are all 0 or 1, or draws anchors
  // themselves, as a learner does that draws pure actions from a strategy.
  bool DrawsPureActions(Index replica) const;

  uint64_t first_round = 0;
  uint64_t end_round = 0;
  std::shared_ptr<const ActionList> action_list;
  // One of these two is empty. The weights are given once for all replicas, or for each in turn.
  std::vector<uint32_t> choices;
  Vector weights;
  bool is_mixture = false;
  // A mixture of action 0 alone, whose rewards the player forgoes.
  bool is_wait = false;
  Part part = Part::kNoStep;
  bool ends_message = true;
  // The replicas whose own numbers were refused, each with the reason.
  std::vector<std::pair<Index, absl::Status>> faults;
};

using BlockQueue = std::deque<std::shared_ptr<const Block>>;

// Replaces the whole step at the front of the queue with its parts.
void SplitStep(Seat seat, BlockQueue& queue);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_H_
