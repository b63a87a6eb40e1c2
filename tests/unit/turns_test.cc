#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/player/learners/halpern.h"
#include "saddle/player/learners/regret_matching.h"
#include "saddle/player/learners/turn_method.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// On the segment [−1, 1], where coordinates are their own frame and the step size starts at 0.99.
std::vector<double> StepsOnASegment(Seat seat, const std::vector<double>& gradients) {
  const auto segment = Build(DescribeSet(1, "set = 'ball'"));
  Halpern method(std::make_shared<Frame>(segment->MakeFrame()), 1, seat);
  std::vector<double> points;
  for (const double gradient : gradients) {
    method.Step({.values = Vector::Constant(1, gradient)});
    points.push_back(method.action()[0]);
  }
  return points;
}

// x'₁ = 0.99·0.25. Then x = ½·1.9·x'₁ and g = ½·(1.9·0.125 − 0.9·0.25) + ½·0.25, and x'₂ = x +
// 0.99·g.
TEST(Halpern, RowMatchesACaseWorkedByHand) {
  EXPECT_THAT(StepsOnASegment(Seat::kRow, {0.25, 0.125}),
              testing::Pointwise(testing::DoubleNear(1e-14), {0.2475, 0.235125 + 0.99 * 0.13125}));
}

// y'₁ = 0.99·0.25. Then y = ½·1.9·y'₁ and h = 0.25, and y'₂ = y + 0.99·(2·0.2 − h).
TEST(Halpern, ColumnMatchesACaseWorkedByHand) {
  EXPECT_THAT(StepsOnASegment(Seat::kColumn, {0.25, 0.2}),
              testing::Pointwise(testing::DoubleNear(1e-14), {0.2475, 0.235125 + 0.99 * 0.15}));
}

// Step 1 has the regrets (−0.4, 0.1, 0.3), and plays (0, ¼, ¾). The opponent's second iterate
// then has the gradient (0, 1.3, 0.7), as its average went 7/8 of the way there. With d₁ = ½,
// R = (0, 0.05 + 0.45, 0.15 − 0.15), so the iterate is (0, 1, 0), and 7/8 of the average.
TEST(RegretMatching, MatchesACaseWorkedByHand) {
  RegretMatching method(std::make_shared<TreeCorners>(Decisions{{0, 1, 3}}), Seat::kColumn);
  method.Step({.values = Eigen::Vector3d(0, 0.5, 0.7), .error = 1e-18});
  EXPECT_LT((method.action() - Eigen::Vector4d(1, 0, 0.25, 0.75)).norm(), 1e-14);
  method.Step({.values = Eigen::Vector3d(0, 1.2, 0.7), .error = 1e-18});
  EXPECT_LT((method.action() - Eigen::Vector4d(1, 0, 29.0 / 32, 3.0 / 32)).norm(), 1e-14);
}

TEST(TurnClock, LetsEverySetInAndStillGivesSmallOnesManySteps) {
  TurnClock clock;
  while (clock.StartOfTurn(Seat::kRow) < 10'000'000) clock.NextRun();
  EXPECT_GT(clock.step(), 15'000);
  while (clock.turn_rounds() <= 1U << 22) clock.NextRun();
  EXPECT_LT(clock.StartOfTurn(Seat::kRow), 1e13);
  while (clock.StartOfTurn(Seat::kRow) < kMaxRounds) clock.NextRun();
  EXPECT_LT(clock.step(), 400'000);
}

TEST(Turns, SolvesRandomGamesAndStaysThereToTheLastRound) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const Game game = RandomGame(10, 10, seed);
    EXPECT_LE(RoundsToStayBelow(*Played(game, "turns", {.tally_from = 0}), 1e-5), 1e6);
  }
}

TEST(LongTurns, WaitsForAMuchLargerOpponentInEitherSeat) {
  for (const auto& [rows, columns] : {std::pair(3, 150), {150, 3}}) {
    const Game game = RandomGame(rows, columns, 1);
    EXPECT_LE(Played(game, "turns", {.rounds = 100'000'000})->trace().back().gap, 1e-5);
  }
}

TEST(Turns, SolvesAGameOnEveryKindOfSet) {
  const std::vector<SampleSet> samples = SampleSets(1);
  Random random(1, "every kind");
  for (size_t i = 0; i < samples.size(); ++i) {
    const SampleSet& other = samples[(i + 7) % samples.size()];
    const Game game = GameOn(samples[i], other, random);
    EXPECT_EQ(Played(game, "turns", {.rounds = 1'000'000, .until_gap = 1e-3 * game.scale})
                  ->ending()
                  .value()
                  .cause,
              Cause::kGap)
        << samples[i].name << " against " << other.name;
  }
}

TEST(LongTurns, SolvesRandomTreesWhoseSeatsDifferInSize) {
  Random random(1, "trees");
  for (const int depth : {2, 3, 4, 5, 6}) {
    const Game game = RandomTree(3, depth, random);
    const auto match = Played(game, "turns", {.rounds = 1'000'000'000, .until_gap = 1e-5});
    EXPECT_EQ(match->ending().value().cause, Cause::kGap) << depth;
  }
}

TEST(Turns, IsNotHeldUpByARowAColumnOrACellOfHugePayoffs) {
  Random random(1, "penalties");
  for (int trial = 0; trial < 30; ++trial) {
    Matrix matrix = 2.5 * (RandomMatrix(5, 5, random).array() + 1);
    matrix.topLeftCorner(trial % 3 == 0 ? 5 : 1, trial % 3 == 1 ? 5 : 1)
        .setConstant(trial % 2 == 0 ? 2e4 : -2e4);
    const Game game = MakeGame(matrix);
    EXPECT_LE(Played(game, "turns", {.rounds = 1'000'000})->trace().back().gap, 0.01) << matrix;
  }
}

TEST(LongTurns, PlaysAMatrixTooLargeForASpanner) {
  const Game game = RandomGame(5000, 20, 1);
  EXPECT_EQ(Played(game, "turns", {.until_gap = 1e-3})->ending().value().cause, Cause::kGap);
  Match match(game, {});
  EXPECT_THAT(PlayInProcess(match, {"oftrl", "oftrl"}).ToString(),
              testing::HasSubstr("has 5000; turns plays one of any size"));
}

TEST(Turns, BestRespondsToAnOpponentThatHoldsStill) {
  const Game game = MakeGame(Matrix{{1, 0}, {0, 1.001}, {0.2, 0.2}});
  Match match(game, {.rounds = 1000});
  ASSERT_TRUE(PlayInProcess(match, {"turns", "fixed"}).ok());
  EXPECT_NEAR(match.board().mean_action(Seat::kRow)[1], 1, 1e-6);
}

// Without waits and corners the same rounds are played, only more slowly.
TEST(Turns, PlaysAlikeWhateverTheRefereeOffers) {
  Random random(1, "offers");
  const Game game = RandomTree(2, 3, random);
  const double gap = Played(game, "turns", {.rounds = 3000})->trace().back().mean_gap;
  for (const Rules& rules :
       {Rules{.rounds = 3000, .tally_from = kNever}, Rules{.rounds = 3000, .tally_from = 1000},
        Rules{.rounds = 3000, .max_message_bytes = 600, .max_sequence_rounds = 7}}) {
    EXPECT_NEAR(Played(game, "turns", rules)->trace().back().mean_gap, gap, 1e-5);
  }
}

}  // namespace
}  // namespace saddle
