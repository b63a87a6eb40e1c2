#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

double RewardOf(const Game& game, const Vector& x, const Vector& y) {
  return x.dot(game.rewards->PayoffVector(Seat::kColumn, y)) - game.sides.row.CostOf(x) +
         game.sides.column.CostOf(y);
}

std::string RandomCost(Index size, Random& random) {
  const Matrix root = RandomMatrix(size - 1, size, random);
  return absl::StrCat("\ncost = {quadratic = ", ToToml(root.transpose() * root),
                      ", linear = ", ToTomlList(RandomVector(size, random)), "}");
}

TEST(Costs, TheScaleBoundsEveryRewardAndNoActionBeatsTheBestResponse) {
  Random random(1, "costs");
  for (const char* set :
       {"", "set = 'ball'\ncenter = 2", "set = 'ball'\nnorm = 3", "set = 'budget'\ntotal = 1.5",
        "set = 'box'\nlower = -3\nupper = 1", "set = 'spectraplex'"}) {
    const Game game = MakeGame(RandomMatrix(4, 3, random), set + RandomCost(4, random),
                               "cost = {entropy = 2, reference = [0.1, 0.2, 0.7]}");
    for (int trial = 0; trial < 100; ++trial) {
      const auto point = [&](const Side& side) {
        return trial % 2 == 0 ? RandomPoint(*side.set, random)
                              : side.set->Maximize(RandomVector(side.set->dimension(), random));
      };
      const Vector x = point(game.sides.row);
      const Vector y = point(game.sides.column);
      const double reward = RewardOf(game, x, y);
      ASSERT_LE(std::abs(reward), 1 + 1e-12) << set;
      ASSERT_LE(reward - game.sides.column.CostOf(y),
                game.sides.row.Best(game.rewards->PayoffVector(Seat::kColumn, y)) + 1e-12)
          << set;
    }
  }
}

// The row player blends (1/2, 1/2) halfway to each corner, at the cost x·x.
TEST(Costs, ABlendPaysItsOwnCostSinglyAndInAggregate) {
  const Game game = MakeGame(Matrix{{1}, {0}}, "cost = {quadratic = 2}");
  for (const uint64_t rounds : {20, 1'000'000}) {
    v1::Block row = MixtureBlock(0, Eigen::Vector2d(0.5, 0.5), {0, 0.5, 0.5}, rounds);
    row.mutable_blends()->set_weight(0.5);
    row.mutable_blends()->set_corners(true);
    Match match(game, {.rounds = rounds, .tally_from = 0});
    const v1::Tallies paid =
        PlayBlocks(match, {{row}, {MixtureBlock(0, Matrix{{1}}, {1}, rounds)}}).row[0].tallies();
    const auto mean = [&](int i) {
      return game.ToPayoff(paid.reward_sums(i) / static_cast<double>(paid.counts(i)));
    };
    EXPECT_NEAR(mean(1), 0.75 - 0.625, 1e-12);
    EXPECT_NEAR(mean(2), 0.25 - 0.625, 1e-12);
    // The best action is (3/4, 1/4), so only the other blend has a gap.
    EXPECT_NEAR(match.trace().back().row_regret, 0.5 * static_cast<double>(paid.counts(2)), 1e-4);
    EXPECT_NEAR(match.trace().back().mean_gap, 0.125, 1e-10);
  }
}

}  // namespace
}  // namespace saddle
