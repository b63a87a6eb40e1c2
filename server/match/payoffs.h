// The interfaces that hide from the two engines whether the payoff is a matrix or a function, and
// the replicas and actions that they are asked about.

#ifndef SADDLE_SERVER_MATCH_PAYOFFS_H_
#define SADDLE_SERVER_MATCH_PAYOFFS_H_

#include <cmath>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/game/payoff_function.h"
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

// One round, or one step, of all the replicas of a group. Each vector has an entry per replica, and
// each matrix a column. Only those of live replicas mean anything.
struct LockstepRound {
  bool is_step() const { return blocks.row->is_wait; }

  PerSeat<std::shared_ptr<const Block>> blocks;
  PerSeat<PlayedActions> actions;
  // Each seat's own reward for the pair played, or for the two points of a step.
  PerSeat<Vector> rewards = {};
  // For a step: what each probe earns its player beyond that. A seat that only waits has no rows.
  PerSeat<Matrix> gains = {};
  bool is_zero_sum = true;
};

// The payoff, as LockstepEngine needs it. Each round gets these three calls in turn. A replica
// whose rewards or scores cannot be found is ended, and is taken off the list of live ones.
class LockstepRewards {
 public:
  virtual ~LockstepRewards() = default;

  // Whether it needs only the coordinate of an action that is a unit vector.
  virtual bool TakesCoordinates() const = 0;

  // Sets the rewards, and the gains, which have their sizes already.
  virtual void Find(LockstepRound& round) = 0;
  // Finds the gaps. It is not called in a match with checkpoints.
  virtual void Score(const LockstepRound& round) = 0;
  // Adds to each replica's totals those gaps, the players' costs, and the effect of any probes.
  virtual void Count(const LockstepRound& round) = 0;
};

// What the row player wins, and what the column player loses, for each pair of actions. In a
// zero-sum game the two point to the same matrix.
using RewardTables = PerSeat<const Matrix*>;

// The payoff, as OverlapEngine needs it: for the pairs of actions of the two blocks in play.
class OverlapRewards {
 public:
  virtual ~OverlapRewards() = default;

  // At least one of these blocks is new, and the two will now meet for `rounds`.
  virtual void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) = 0;

  // For each action of this seat's action list. Best-response values are 0 in a match with
  // checkpoints, and there are no costs if the seat has none.
  virtual const Vector& best_response_values(Seat seat) const = 0;
  virtual const Vector& costs(Seat seat) const = 0;

  // Null unless every pair has been worked out already.
  virtual RewardTables Known() const = 0;
  // Every pair, for two mixtures that meet for more rounds than they have pairs.
  virtual RewardTables FindAll() = 0;
  // The tables' entries for the pair of each of some rounds. In a zero-sum game the column player's
  // list is left empty.
  virtual void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) = 0;
};

// For games whose payoff is x·Ay, with any costs. Each replica's game has its own matrix. Unless
// the actions are `scored`, every best-response value is 0. The arguments must outlive what is
// made.
std::unique_ptr<Scorer> MakeMatrixScorer();
std::unique_ptr<LockstepRewards> MakeMatrixLockstep(Replicas& replicas, const Heartbeat& heartbeat);
std::unique_ptr<OverlapRewards> MakeMatrixOverlap(const Game& game, bool scored,
                                                  const Heartbeat& heartbeat);

// The same for a function, which is every replica's payoff. The match must have checkpoints.
std::unique_ptr<Scorer> MakeFunctionScorer(PayoffFunction& function);
std::unique_ptr<LockstepRewards> MakeFunctionLockstep(PayoffFunction& function, Replicas& replicas);
std::unique_ptr<OverlapRewards> MakeFunctionOverlap(PayoffFunction& function,
                                                    const Heartbeat& heartbeat);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_PAYOFFS_H_
