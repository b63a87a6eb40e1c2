#include "saddle/server/game/sequence_form.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/server/game/payoff_range.h"

namespace saddle {
namespace {

// Fills `renumbered` with each sequence's coordinate.
absl::StatusOr<Side> MakeSide(std::vector<GameTree::Decision> decisions,
                              std::vector<int>& renumbered) {
  std::ranges::sort(decisions, {}, [](const auto& decision) {
    return std::pair(decision.parent, decision.names.number);
  });
  v1::ActionSet description;
  description.set_dimension(renumbered.size());
  v1::Tree& tree = *description.mutable_tree();
  std::vector<std::string> labels = {"(start)"};
  std::vector<InformationSet> information_sets;
  std::vector<int> queue = {0};
  for (size_t done = 0; done < queue.size(); ++done) {
    auto child = std::ranges::lower_bound(decisions, queue[done], {}, &GameTree::Decision::parent);
    for (; child != decisions.end() && child->parent == queue[done]; ++child) {
      GameTree::Decision& decision = *child;
      InformationSet& names = information_sets.emplace_back(std::move(decision.names));
      if (names.label.empty()) names.label = absl::StrCat("set ", names.number);
      tree.add_parents(done);
      tree.add_action_counts(names.actions.size());
      for (int action = 0; action < std::ssize(names.actions); ++action) {
        renumbered[decision.first + action] = static_cast<int>(queue.size());
        queue.push_back(decision.first + action);
        if (names.actions[action].empty()) names.actions[action] = absl::StrCat(action + 1);
        // A long label is not repeated for each of many actions.
        const std::string owner =
            names.label.size() <= 200 ? names.label : absl::StrCat("set ", names.number);
        labels.push_back(absl::StrCat(owner, ": ", names.actions[action]));
      }
    }
  }
  ASSIGN_OR_RETURN(Side side, Side::Create(std::move(description), std::move(labels)));
  side.information_sets = std::move(information_sets);
  return side;
}

}  // namespace

absl::StatusOr<Game> MakeSequenceForm(GameTree tree) {
  Game game;
  PerSeat<std::vector<int>> renumbered;
  for (const Seat seat : kSeats) {
    renumbered[seat].resize(tree.sequence_counts[seat]);
    ASSIGN_OR_RETURN(game.sides[seat], MakeSide(std::move(tree.decisions[seat]), renumbered[seat]));
  }
  // Every payoff is a mean over leaves, so their range bounds it, and a shift can be taken from
  // each.
  Range range;
  std::vector<double> payoffs;
  for (const GameTree::Leaf& leaf : tree.leaves) {
    if (leaf.chance > 0) range.Include(payoffs.emplace_back(leaf.payoff));
  }
  game.typical_spread = TypicalSpread(payoffs);
  game.shift = range.Middle();
  // Outcomes add up along a path, with rounding.
  if (std::abs(game.shift) < 1e-15 * range.Magnitude()) game.shift = 0;
  if (range.HalfWidth() > 0) game.scale = range.HalfWidth();
  std::vector<PayoffEntry> entries;
  entries.reserve(tree.leaves.size());
  for (const auto& [sequences, chance, payoff] : tree.leaves) {
    entries.push_back({renumbered.row[sequences.row], renumbered.column[sequences.column],
                       chance * (payoff - game.shift) / game.scale});
  }
  game.rewards = MakeSparsePayoffs(tree.sequence_counts.row, tree.sequence_counts.column, entries);
  return game;
}

}  // namespace saddle
