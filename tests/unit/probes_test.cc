#include <array>
#include <cmath>
#include <numeric>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/server/match/reward_table.h"
#include "saddle/server/read/read_game.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// Both are in reward units, and use nothing of the referee but the matrix and the oracles.
double ExactGap(const Game& game, const Vector& row, const Vector& column) {
  return game.sides.column.set->Support(game.rewards->PayoffVector(Seat::kRow, row)) +
         game.sides.row.set->Support(game.rewards->PayoffVector(Seat::kColumn, column));
}

double ExactReward(const Game& game, const Vector& row, const Vector& column) {
  return row.dot(game.rewards->PayoffVector(Seat::kColumn, column));
}

Matrix SpelledOut(const Vector& action, const Matrix& points, double weight) {
  Matrix actions(action.size(), 1 + points.cols());
  actions << action, (weight * points).colwise() + (1 - weight) * action;
  return actions;
}

// Three decisions, of which the last follows the second action of the first.
TEST(Corners, OfATreeAreThoseThatTheProtocolDefines) {
  v1::ActionSet tree;
  tree.set_dimension(8);
  for (const auto& [parent, actions] : {std::pair(0, 2), {0, 2}, {2, 3}}) {
    tree.mutable_tree()->add_parents(parent);
    tree.mutable_tree()->add_action_counts(actions);
  }
  const Matrix expected{{1, 1, 0, 1, 0, 0, 0, 0},
                        {1, 0, 1, 1, 0, 1, 0, 0},
                        {1, 1, 0, 0, 1, 0, 0, 0},
                        {1, 0, 1, 1, 0, 0, 1, 0},
                        {1, 0, 1, 1, 0, 0, 0, 1}};
  EXPECT_EQ(WriteOut(*Build(tree)->MakeCorners()), expected.transpose());
}

// Each seat sends blocks of random kinds and lengths with corners, and again with all spelled out.
TEST(Corners, AndWaitsPayAndScoreAsTheSameActionsSpelledOut) {
  Random random(1, "corners");
  for (int trial = 0; trial < 12; ++trial) {
    const Game game = trial % 3 == 0   ? RandomTree(2, 3, random)
                      : trial % 3 == 1 ? MakeGame(RandomMatrix(5, 3, random))
                                       : MakeGame(RandomMatrix(3, 4, random), "set = 'ball'");
    const Rules rules{.rounds = 20'000, .tally_from = 0};
    PerSeat<std::vector<v1::Block>> brief;
    PerSeat<std::vector<v1::Block>> spelled;
    for (const Seat seat : kSeats) {
      const ActionSet& set = *game.sides[seat].set;
      const auto corners = set.MakeCorners();
      const Matrix points = corners ? WriteOut(*corners) : set.MakeFrame().spanner;
      for (uint64_t round = 0; round < rules.rounds;) {
        const uint64_t length = std::array{1, 9, 3000}[random() % 3];
        const double weight = std::array{1e-9, 0.3, 1.0}[random() % 3];
        const Matrix actions = SpelledOut(RandomPoint(set, random), points, weight);
        const bool waits = random() % 3 == 0;
        std::vector<uint32_t> choices(length);
        for (uint32_t& choice : choices) choice = waits ? 0 : random() % actions.cols();
        v1::Block block = SequenceBlock(round, actions, choices);
        if (!waits && random() % 2 == 0) {  // A mixture whose draws are certain.
          std::vector<double> weights(actions.cols());
          weights[choices[0]] = 1;
          block = MixtureBlock(round, actions, weights, length);
        }
        spelled[seat].push_back(block);
        block.mutable_actions()->DeleteSubrange(1, block.actions_size() - 1);
        block.mutable_blends()->set_weight(weight);
        block.mutable_blends()->set_corners(corners != nullptr);
        if (!corners) *block.mutable_anchors() = SequenceBlock(0, points, {}).actions();
        if (waits) block.set_wait(length);
        brief[seat].push_back(block);
        round += length;
      }
    }
    Match first(game, rules);
    Match second(game, rules);
    const auto answers = PlayBlocks(first, brief);
    const auto expected = PlayBlocks(second, spelled);
    for (const Seat seat : kSeats) {
      ASSERT_EQ(answers[seat].size(), expected[seat].size());
      for (size_t i = 0; i < answers[seat].size(); ++i) {
        const v1::PlayResponse& answer = answers[seat][i];
        if (brief[seat][i].has_wait()) {
          EXPECT_TRUE(answer.has_tallies() && answer.tallies().reward_sums().empty());
          continue;
        }
        EXPECT_THAT(
            answer.rewards().rewards(),
            testing::Pointwise(testing::DoubleNear(1e-14), expected[seat][i].rewards().rewards()));
        EXPECT_THAT(answer.tallies().reward_sums(),
                    testing::Pointwise(testing::DoubleNear(1e-9),
                                       expected[seat][i].tallies().reward_sums()));
      }
    }
    ASSERT_EQ(first.trace().size(), second.trace().size());
    for (size_t i = 0; i < first.trace().size(); ++i) {
      for (const auto& [name, field, formula] : kScores) {
        EXPECT_THAT(first.trace()[i].*field,
                    testing::NanSensitiveDoubleNear(second.trace()[i].*field, 1e-7))
            << name;
      }
    }
  }
}

// From far off an equilibrium to within rounding of one, and with weights of every size.
TEST(BoundedScores, AreNeverBelowTheExactOnesNorAboveThemByMoreThanTheDocsSay) {
  Random random(1, "bounds");
  const Heartbeat heartbeat = [] { return true; };
  int bounded = 0;
  for (int trial = 0; trial < 9; ++trial) {
    const Game game =
        trial % 3 == 0 ? RandomTree(2, 3, random)
                       : MakeGame(RandomMatrix(4, 3, random), trial % 3 == 1 ? "" : "set = 'ball'");
    Match solved(game, {.rounds = 1'000'000});
    ASSERT_TRUE(PlayInProcess(solved, {"turns", "turns"}).ok());
    for (int pair = 0; pair < 40; ++pair) {
      const double distance = std::pow(10, -8 * random.Uniform());
      PerSeat<Matrix> actions;
      PerSeat<std::unique_ptr<ScoredActionList>> scored;
      for (const Seat seat : kSeats) {
        const ActionSet& set = *game.sides[seat].set;
        auto anchors = std::make_shared<Anchors>();
        anchors->corners = set.MakeCorners();
        if (!anchors->corners) anchors->points = set.MakeFrame().spanner;
        const Vector action =
            (1 - distance) * solved.board().mean_action(seat) + distance * RandomPoint(set, random);
        const double weight = std::pow(10, -10 * random.Uniform());
        actions[seat] = SpelledOut(
            action, anchors->corners ? WriteOut(*anchors->corners) : anchors->points, weight);
        scored[seat] = std::make_unique<ScoredActionList>(
            std::make_shared<ActionList>(ActionList{action, anchors, weight}), game, seat,
            heartbeat);
      }
      TightenScores(*scored.row, *scored.column, heartbeat);
      bounded += scored.row->slack() + scored.column->slack() > 0 ? 1 : 0;
      for (Index i = 0; i < actions.row.cols(); ++i) {
        for (Index j = 0; j < actions.column.cols(); j += 2) {
          const double exact = ExactGap(game, actions.row.col(i), actions.column.col(j));
          const double reported =
              scored.row->best_response_values()[i] + scored.column->best_response_values()[j];
          ASSERT_GE(reported, exact - 1e-15);
          ASSERT_LE(reported, exact + std::max(1e-3 * exact, 2.5e-7));
        }
      }
    }
  }
  EXPECT_GT(bounded, 100);
}

// The payoffs and the cost lie far from 0, and the stated bound is wrong.
TEST(BoundedScores, HoldWhereRewardsAreRawOrTheirBoundIsStated) {
  Random random(1, "reach");
  const Heartbeat heartbeat = [] { return true; };
  for (int variant = 0; variant < 8; ++variant) {
    const std::string file = absl::StrCat(
        "matrix = [[50, 52, 47], [49, 48, 53]]\n", variant & 1 ? "payoff_bound = 2\n" : "",
        variant & 2 ? "row.cost = {linear = [300, 301], entropy = 2}" : "");
    const Game game = ParseGame("g.toml", file, /*raw=*/(variant & 4) != 0).value();
    for (const Seat seat : kSeats) {
      const ActionSet& set = *game.sides[seat].set;
      auto anchors = std::make_shared<Anchors>();
      anchors->corners = set.MakeCorners();
      const Vector action = RandomPoint(set, random);
      const ScoredActionList scored(std::make_shared<ActionList>(ActionList{action, anchors, 1e-3}),
                                    game, seat, heartbeat);
      const Matrix actions = SpelledOut(action, WriteOut(*anchors->corners), 1e-3);
      for (Index i = 0; i < actions.cols(); ++i) {
        const double exact = game.BestResponseValue(seat, actions.col(i));
        EXPECT_GE(scored.best_response_values()[i], exact - 1e-12) << file;
        EXPECT_LE(scored.best_response_values()[i], exact + scored.slack() + 1e-12) << file;
      }
    }
  }
}

TEST(BoundedScores, DoNotRestOnABoundThatTheFileOnlyStates) {
  const Game game = GameFrom("stated.toml", "matrix = [[1, 0], [0, 1e6]]\npayoff_bound = 2");
  v1::Block probe = SequenceBlock(0, Vector::Unit(2, 0), {2});
  probe.mutable_blends()->set_weight(1e-8);
  probe.mutable_blends()->set_corners(true);
  Match match(game, {.rounds = 1});
  PlayBlocks(match, {{SequenceBlock(0, Vector::Unit(2, 0), {0})}, {probe}});
  EXPECT_NEAR(match.trace().at(0).gap, 1 - 1e-8, 1e-12);
}

TEST(Corners, PayExactlyEnoughToGiveTheGradient) {
  Random random(1, "gradient");
  const Game game = RandomTree(3, 4, random);
  const ActionSet& set = *game.sides.row.set;
  const auto corners = set.MakeCorners();
  const Vector column = RandomPoint(*game.sides.column.set, random);
  std::vector<uint32_t> order(1 + corners->size());
  std::iota(order.begin(), order.end(), 0);
  v1::Block probes = SequenceBlock(0, RandomPoint(set, random), order);
  probes.mutable_blends()->set_weight(0x1p-24);
  probes.mutable_blends()->set_corners(true);
  v1::Block wait = SequenceBlock(0, column, {});
  wait.set_wait(order.size());
  Match match(game, {});
  const auto paid = PlayBlocks(match, {{probes}, {wait}}).row.at(0).rewards().rewards();
  const Eigen::Map<const Eigen::ArrayXd> rewards(paid.data(), paid.size());
  const Vector gradient =
      corners->Gradient((rewards.tail(corners->size()) - rewards[0]) / 0x1p-24 + rewards[0]);
  const Vector point = RandomPoint(set, random);
  EXPECT_NEAR(gradient.dot(point), ExactReward(game, point, column), 1e-8);
  EXPECT_EQ(match.trace().back().rounds_paid_singly, match.trace().back().round);
}

TEST(Waits, OfAnyLengthTakeNoTimeAndAreNotCountedAsPaidSingly) {
  const Game game = MakeGame(Matrix{{2, -1}, {-1, 1}});
  v1::Block wait = SequenceBlock(0, Vector::Unit(2, 0), {});
  wait.set_wait(kNever);
  Match match(game, {});
  PlayBlocks(match, {{wait}, {wait}});
  const TraceRow& last = match.trace().back();
  EXPECT_EQ(last.round, kMaxRounds);
  EXPECT_EQ(last.rounds_paid_singly, 0);
  EXPECT_NEAR(last.gap, 3, 1e-12);
  EXPECT_NEAR(last.column_regret / 1e18, 3, 1e-9);
}

TEST(Match, RefusesCornersAndWaitsWhereThereAreNone) {
  const Game game = MakeGame(Matrix::Identity(2, 2), "set = 'ball'");
  v1::Block corners = SequenceBlock(0, Vector::Unit(2, 0), {0});
  corners.mutable_blends()->set_corners(true);
  v1::Block wait = SequenceBlock(0, Vector::Unit(2, 0), {});
  wait.set_wait(0);
  const auto refusal = [&](const v1::Block& block, const Rules& rules) {
    return Match(game, rules).Submit(Seat::kRow, block).ToString();
  };
  EXPECT_THAT(refusal(corners, {}), testing::HasSubstr("only a simplex and a tree"));
  EXPECT_THAT(refusal(wait, {}), testing::HasSubstr("no rounds"));
  EXPECT_THAT(refusal(wait, {.tally_from = kNever}), testing::HasSubstr("did not offer"));
}

}  // namespace
}  // namespace saddle
