// The replicas of a group, and the action that each of them plays in the current round.

#ifndef SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_
#define SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_

#include <cmath>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/block_rewards.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {

// The replicas of a group, as its engine sees them.
struct Replicas {
  Index size() const { return std::ssize(boards); }
  // Takes those that have ended off the list of live ones.
  void DropEnded() {
    std::erase_if(live, [&](Index i) { return boards[i].ending().has_value(); });
  }

  std::vector<Scoreboard> boards;
  std::vector<RandomStreams> streams;
  std::vector<const Game*> games;
  // Those that have not ended, in order.
  std::vector<Index> live;
  // Neighbours that play the same game, and so take one product with each of its matrices.
  struct Run {
    Index first;
    Index count;
  };
  std::vector<Run> runs;
};

// The action that one seat plays in each replica in one round, or its point and its probes in one
// step.
class PlayedActions {
 public:
  // See LockstepRewards::TakesCoordinates.
  PlayedActions(Seat seat, Replicas& replicas, bool takes_coordinates);

  // Draws the actions.
  void Choose(const Block& block);
  // False if they are sure to be those of the round before.
  bool are_new() const { return are_new_; }
  const std::vector<uint32_t>& choices() const { return choices_; }

  // Whether all are unit vectors that have not been written out.
  bool are_unit_vectors() const { return are_unit_vectors_; }
  Index Coordinate(Index replica) const { return action_list_->unit_vectors[choices_[replica]]; }

  // Unless they are unit vectors.
  auto Point(Index replica) const {
    return Eigen::Map<const Vector>(points_ + replica * dimension_, dimension_);
  }
  PointColumns Points(const Replicas::Run& run) const {
    return {points_ + run.first * dimension_, dimension_, run.count};
  }

  // The anchors toward which a step probes; null for any other block. Then their number and sum.
  const std::shared_ptr<const Anchors>& anchors() const { return anchors_; }
  Index probes() const { return anchors_ ? anchors_->size() : 0; }
  const Vector& anchor_sum() const { return anchor_sum_; }

 private:
  Seat seat_;
  Replicas& replicas_;
  Index dimension_;
  bool takes_coordinates_;

  std::shared_ptr<const ActionList> action_list_;
  bool are_new_ = true;
  bool are_unit_vectors_ = false;
  bool is_held_ = false;  // The block has one action.
  std::vector<uint32_t> choices_;
  const double* points_ = nullptr;  // In the action list, or in `written_points_`.
  Matrix written_points_;
  std::shared_ptr<const Anchors> anchors_;
  Vector anchor_sum_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_
