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
#include "saddle/server/game/payoff_matrix.h"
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

  v1::ActionSet description;
  std::unique_ptr<ActionSet> set;
  std::vector<std::string> labels;
  // For a tree, in the order of the description's decisions.
  std::vector<InformationSet> information_sets;
};

// A zero-sum game, ready to be refereed.
struct Game {
  // Finds the shift and the scale, unless the file states a bound on |x·Ay|.
  static Game Create(PerSeat<Side> sides, Matrix matrix,
                     std::optional<double> stated_bound = std::nullopt);

  double ToPayoff(double reward) const { return shift + scale * reward; }

  // A sentence, if outlying payoffs set the scale and a gap of this size is large beside the rest.
  std::optional<std::string> Caveat(double gap) const;

  std::string name;
  PerSeat<Side> sides;
  // Already shifted and scaled: these give the rewards, (payoff − shift) / scale, in [−1, 1].
  std::unique_ptr<PayoffMatrix> rewards;
  double shift = 0;
  double scale = 1;
  // See TypicalSpread.
  double typical_spread = HUGE_VAL;
  // A stated bound is not proven, so the match watches it.
  bool bound_is_stated = false;

  // SHA-256 of the file, in hexadecimal; with a matrix_file, of the two files' digests joined.
  std::string digest;
  // What the user should know of how the file was read.
  std::vector<std::string> notes;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_GAME_H_
