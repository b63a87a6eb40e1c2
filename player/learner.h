// The interface that a C++ learner implements: it proposes a Plan, and observes a Tally.

#ifndef SADDLE_PLAYER_LEARNER_H_
#define SADDLE_PLAYER_LEARNER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "saddle/common/action_set.h"
#include "saddle/common/random.h"
#include "saddle/common/seat.h"

namespace saddle {

// All that a learner is told before play.
struct Setting {
  // Outlives the learner.
  const ActionSet& set;
  // "simplex", "box", and so on, as in game files; "tree" for a sequence form.
  std::string kind;
  Seat seat;
  // Independent of the opponent's, even if both players were given the same seed.
  Random random;
  // Two of the match's public rules: that the payoff is bilinear, and that the user has asked for
  // the payoffs themselves as rewards, whatever their size.
  bool is_bilinear = true;
  bool has_raw_rewards = false;
  // The match's length, if it was given in rounds.
  std::optional<uint64_t> rounds = std::nullopt;
};

// A few actions, and how to play them over the next rounds.
struct Plan {
  // One action, for a number of rounds.
  static Plan Hold(const Vector& action, uint64_t rounds);
  // In each round, an independent draw from the actions with these probabilities.
  static Plan Draw(Matrix actions, Vector weights, uint64_t rounds);
  // One index into the actions per round.
  static Plan InOrder(Matrix actions, std::vector<uint32_t> order);

  // Adds, for each column of `points`, the action (1 − weight)·actions.col(0) + weight·point. While
  // the pointer stays the same, the points are sent and checked only once.
  Plan WithBlends(std::shared_ptr<const Matrix> points, double weight) &&;
  // The same toward the corners of the player's own set, which are never written out or sent.
  Plan WithCorners(std::shared_ptr<const Corners> own, double weight) &&;

  // First plays actions.col(0) for this many rounds more, which the tally leaves out. However many
  // they are, they take next to no time.
  Plan AfterWaiting(uint64_t rounds) &&;

  // The number of actions, blends included.
  Index size() const {
    return actions.cols() + (anchors ? anchors->cols() : 0) + (corners ? corners->size() : 0);
  }

  Matrix actions;
  std::shared_ptr<const Matrix> anchors;
  double blend_weight = 0;
  uint64_t rounds = 0;
  // One of these two is empty.
  Vector weights;
  std::vector<uint32_t> order;
  std::shared_ptr<const Corners> corners = nullptr;
  uint64_t wait = 0;
};

// How often each action of a plan was played, and the sum of its rewards.
struct Tally {
  // Zero for an action that was not played.
  Vector Means() const;
  bool AllPlayed() const;

  std::vector<uint64_t> counts;
  Vector reward_sums;
};

// A learning rule. It maximises its own rewards, which lie in [−1, 1] apart from noise, unless they
// are raw or come from a function with no bound.
// The two calls alternate until the match ends; a plan that the end cuts short is not observed.
class Learner {
 public:
  virtual ~Learner() = default;

  virtual Plan Propose() = 0;
  virtual void Observe(const Tally& tally) = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNER_H_
