// The interface that hides from a match and its engines whether the payoff is a matrix or a
// function.

#ifndef SADDLE_SERVER_MATCH_PAYOFFS_H_
#define SADDLE_SERVER_MATCH_PAYOFFS_H_

#include <memory>
#include <vector>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/block_rewards.h"
#include "saddle/server/match/played_actions.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {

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

// All that a match needs of its game's payoff, in three parts. matrix_payoffs.cc and
// function_payoffs.cc each implement them, and nothing else in a match knows which kind of payoff
// it has.
class Payoffs {
 public:
  virtual ~Payoffs() = default;

  // Does now whatever the first round would have to do first.
  virtual void Survey() {}

  // The arguments, and this object, must outlive what is made.
  virtual std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                               const Heartbeat& heartbeat) = 0;
  virtual std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& game, const Rules& rules,
                                                             const Heartbeat& heartbeat) = 0;
  virtual Scorer& scorer() = 0;
};

// For a game whose payoffs this program computes, in every replica. The match must have
// checkpoints. The game and the program must outlive the result.
std::unique_ptr<Payoffs> MakeFunctionPayoffs(const Game& game, PayoffProgram& program,
                                             size_t replicas);

// For games whose payoff is x·Ay, with any costs. Each replica's game has its own matrix.
std::unique_ptr<Payoffs> MakeMatrixPayoffs();

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_PAYOFFS_H_
