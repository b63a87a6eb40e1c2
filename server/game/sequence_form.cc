#include "saddle/server/game/sequence_form.h"

#include <Eigen/SparseCore>
#include <algorithm>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/server/game/payoff_matrix.h"

namespace saddle {
namespace {

class SparsePayoffs final : public PayoffMatrix {
 public:
  // Entries in the same cell add up.
  SparsePayoffs(Index rows, Index columns, const std::vector<Eigen::Triplet<double>>& entries)
      : matrix_(rows, columns) {
    matrix_.setFromTriplets(entries.begin(), entries.end());
  }

  Vector PayoffVector(Seat seat, const VectorView& action) const override {
    if (seat == Seat::kColumn) return matrix_ * action;
    return -Vector(matrix_.transpose() * action);
  }

  void PayoffVectors(Seat seat, const Eigen::Ref<const Matrix>& actions,
                     Eigen::Ref<Matrix> payoff_vectors) const override {
    if (seat == Seat::kColumn) {
      payoff_vectors.noalias() = matrix_ * actions;
    } else {
      payoff_vectors.noalias() = matrix_.transpose() * actions;
      payoff_vectors = -payoff_vectors;
    }
  }

 private:
  Eigen::SparseMatrix<double> matrix_;
};

}  // namespace

absl::StatusOr<Side> TakeSide(GameTree& tree, Seat seat) {
  std::vector<GameTree::Decision> decisions = std::move(tree.decisions[seat]);
  std::vector<int> renumbered(tree.sequence_counts[seat]);  // Each sequence's coordinate.
  std::ranges::sort(decisions, {}, [](const auto& decision) {
    return std::pair(decision.parent, decision.names.number);
  });
  v1::ActionSet description;
  description.set_dimension(renumbered.size());
  v1::Tree& shape = *description.mutable_tree();
  std::vector<std::string> labels = {"(start)"};
  std::vector<InformationSet> information_sets;
  std::vector<int> queue = {0};
  for (size_t done = 0; done < queue.size(); ++done) {
    auto child = std::ranges::lower_bound(decisions, queue[done], {}, &GameTree::Decision::parent);
    for (; child != decisions.end() && child->parent == queue[done]; ++child) {
      GameTree::Decision& decision = *child;
      InformationSet& names = information_sets.emplace_back(std::move(decision.names));
      if (names.label.empty()) names.label = absl::StrCat("set ", names.number);
      shape.add_parents(done);
      shape.add_action_counts(names.actions.size());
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
  for (GameTree::Leaf& leaf : tree.leaves) leaf.sequences[seat] = renumbered[leaf.sequences[seat]];
  ASSIGN_OR_RETURN(Side side, Side::Create(std::move(description), std::move(labels)));
  side.information_sets = std::move(information_sets);
  return side;
}

Game MakeTreeGame(PerSeat<Side> sides, const GameTree& tree, const RewardOptions& options) {
  Game game;
  game.sides = std::move(sides);
  game.name = tree.title;
  game.notes = tree.notes;
  // Every payoff is a mean over leaves, so their range bounds it, and a shift can be taken from
  // each.
  Range range;
  std::vector<double> payoffs;
  for (const GameTree::Leaf& leaf : tree.leaves) {
    if (leaf.chance > 0) range.Include(payoffs.emplace_back(leaf.payoff));
  }
  game.typical_spread = TypicalSpread(payoffs);
  // Outcomes add up along a path, with rounding.
  const double centre = std::abs(range.Middle()) < 1e-15 * range.Magnitude() ? 0 : range.Middle();
  game.SetScale(centre, range.HalfWidth(), options);
  const double shift = options.KeepsCentre() ? 0 : centre;
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(tree.leaves.size());
  for (const auto& [sequences, chance, payoff] : tree.leaves) {
    entries.emplace_back(sequences.row, sequences.column, chance * (payoff - shift) / game.scale);
  }
  game.rewards = std::make_shared<SparsePayoffs>(game.sides.row.set->dimension(),
                                                 game.sides.column.set->dimension(), entries);
  return game;
}

}  // namespace saddle
