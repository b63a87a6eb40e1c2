// Converts a game tree to a bilinear game in sequence form.

#ifndef SADDLE_SERVER_GAME_SEQUENCE_FORM_H_
#define SADDLE_SERVER_GAME_SEQUENCE_FORM_H_

#include <vector>

#include "saddle/server/game/game.h"

namespace saddle {

// A game tree with perfect recall, reduced to what its sequence form needs. A player's sequences
// are numbered from 0, the empty one; each decision owns a run of the numbers after that.
struct GameTree {
  struct Decision {
    InformationSet names;
    int parent;
    int first;
  };
  struct Leaf {
    PerSeat<int> sequences;
    double chance;
    double payoff;
  };

  PerSeat<std::vector<Decision>> decisions;
  PerSeat<int> sequence_counts{1, 1};
  std::vector<Leaf> leaves;
  std::string title;
  Notes notes;
};

// Turns a seat's decisions into its set. Its sequences are numbered anew, in the leaves too:
// breadth first, and by the player's own numbers for its information sets. The order in which a
// file meets them would hint at the opponent's moves.
absl::StatusOr<Side> TakeSide(GameTree& tree, Seat seat);

// `sides` have been taken from the tree.
Game MakeTreeGame(PerSeat<Side> sides, const GameTree& tree, const RewardOptions& options);

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_SEQUENCE_FORM_H_
