// A game as the referee holds it: two action sets, the payoff, and the scale of the rewards.

#ifndef SADDLE_SERVER_GAME_GAME_H_
#define SADDLE_SERVER_GAME_GAME_H_

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/common/seat.h"
#include "saddle/server/game/cost.h"
#include "saddle/server/game/payoff_matrix.h"
#include "saddle/server/text/message.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// What a game file calls one decision of a tree.
struct InformationSet {
  uint64_t number;
  std::string label;
  std::vector<std::string> actions;
};

// One seat's part of a game. Only `description` is ever sent to the player.
struct Side {
  // Checks the description. Coordinates with no label are numbered from 1.
  static absl::StatusOr<Side> Create(v1::ActionSet description,
                                     std::vector<std::string> labels = {});
  static absl::StatusOr<Side> Simplex(Index dimension, std::vector<std::string> labels = {});

  // Those of a simplex, or of a tree of one decision, as a matrix game from OpenSpiel has; else 0.
  Index CountActions() const {
    if (description.has_simplex()) return set->dimension();
    return description.tree().action_counts_size() == 1 ? set->dimension() - 1 : 0;
  }

  // In reward units: what an action costs, and what a best response to a payoff vector earns less
  // its cost.
  double CostOf(const VectorView& action) const { return cost ? cost->Value(action) : 0; }
  double Best(const VectorView& payoff_vector) const {
    return cost ? cost->Best(payoff_vector) : set->Support(payoff_vector);
  }

  v1::ActionSet description;
  std::unique_ptr<ActionSet> set;
  std::vector<std::string> labels;
  // For a tree, in the order of the description's decisions.
  std::vector<InformationSet> information_sets;
  std::unique_ptr<Cost> cost = nullptr;
};

// How payoffs become rewards.
struct RewardOptions {
  // Whether the payoffs are left without a shift.
  bool KeepsCentre() const { return raw || stated_bound; }

  // On the payoffs' magnitude, to be taken in place of a proven one.
  std::optional<double> stated_bound = std::nullopt;
  // Players are paid the payoffs themselves.
  bool raw = false;
};

// A game, ready to be refereed. In a matrix game the row player wins x·Ay, less its own cost, plus
// the column player's. In a function game a program computes the payoffs: see PayoffFunction.
struct Game {
  static Game Create(PerSeat<Side> sides, Matrix matrix, const RewardOptions& options = {});
  // Without a stated bound, its rewards are raw.
  static Game OfFunction(PerSeat<Side> sides, const RewardOptions& options = {});

  // For an x·Ay that lies within `half_width` of `centre`. Adds the costs to that and to
  // typical_spread, and sets their units and the other numbers below.
  void SetScale(double centre, double half_width, const RewardOptions& options);

  bool is_function() const { return rewards == nullptr; }
  bool bound_is_proven() const { return !bound_is_stated && !is_function(); }
  // What a best response to this action would earn the opponent, in reward units. The duality gap
  // of a pair of actions is the sum of their two best-response values.
  double BestResponseValue(Seat seat, const VectorView& action) const {
    return sides[Opponent(seat)].Best(rewards->PayoffVector(seat, action)) +
           sides[seat].CostOf(action);
  }
  double ToPayoff(double reward) const { return shift + scale * reward; }

  // What the players are paid for a reward of 1 here, and whether that is sure to be the most.
  double PaidScale() const { return raw ? scale : 1; }
  // Noise in payoff units, in the units that the players are paid in.
  double PaidNoise(double noise) const { return noise / (raw ? 1 : scale); }
  bool PaysWithinOne() const { return !raw || magnitude <= 1 + kMembershipTolerance; }

  // Whether a set or a cost keeps a warm start. Each match must then have a Game of its own, or its
  // scores would depend on the other matches in their last digits.
  bool HasWarmStarts() const;

  // The same for two games exactly if each player would be told the same in both: its set, and
  // whether the payoff is bilinear.
  std::string SetsDigest() const;

  std::string name;
  PerSeat<Side> sides;
  // Already shifted and scaled: with the sides' costs, these give the rewards, (payoff − shift) /
  // scale, in [−1, 1]. Null in a function game.
  std::shared_ptr<const PayoffMatrix> rewards;
  double shift = 0;
  double scale = 1;
  // Raw payoffs have no shift, and their scale is a power of two, which costs no digit.
  bool raw = false;
  // The scale as it is when they are not raw, and a bound on their magnitude. A function game with
  // no stated bound has 1 and infinity.
  double spread = 1;
  double magnitude = 1;
  // The spread without any outlying payoffs, and without the slack of a stated bound.
  double usual_spread = 1;
  // See TypicalSpread. It is infinite if the scale is a stated bound.
  double typical_spread = HUGE_VAL;
  // In reward units, a proven bound on the magnitudes of x·Ay and of the two costs together.
  double reach = 1;
  // A stated bound is not proven, so the match watches it.
  bool bound_is_stated = false;
  // Whether each reward is linear in each player's action.
  bool is_bilinear = false;

  // SHA-256 of the file, in hexadecimal; with a matrix_file, of the two files' digests joined.
  std::string digest;
  // The path of the file with its payoffs, if a TOML file names one.
  std::string matrix_file;
  // What the user should know of how the file was read.
  Notes notes;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_GAME_H_
