#include "saddle/server/match/match.h"

#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/server/match/reward_table.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Matrix Pure(Index size) { return Matrix::Identity(size, size); }

Game Pennies() { return MakeGame(Matrix{{3, -1}, {-1, 3}}); }  // Shift 1, scale 2.

// Random sequences over `rounds`, with what they play in each round. Some use blends.
std::vector<v1::Block> RandomBlocks(const ActionSet& set, uint64_t rounds, Random& random,
                                    std::vector<Vector>& played) {
  const auto points = [&](Index count) {
    Matrix matrix(set.dimension(), count);
    for (auto column : matrix.colwise()) column = RandomPoint(set, random);
    return matrix;
  };
  std::vector<v1::Block> blocks;
  Matrix anchors;
  while (played.size() < rounds) {
    Matrix actions = points(static_cast<Index>(1 + random() % 4));
    v1::Block block = SequenceBlock(played.size(), actions, {});
    if (random() % 4 == 0) {
      anchors = points(3);
      *block.mutable_anchors() = SequenceBlock(0, anchors, {}).actions();
    }
    if (anchors.size() > 0 && random() % 3 != 0) {
      const double weight = random.Uniform();
      block.mutable_blends()->set_weight(weight);
      actions.conservativeResize(Eigen::NoChange, actions.cols() + 3);
      actions.rightCols(3) = (weight * anchors).colwise() + (1 - weight) * actions.col(0);
    }
    for (uint64_t length = 1 + random() % (random() % 2 == 0 ? 3 : 90); length > 0; --length) {
      const auto choice = static_cast<uint32_t>(random() % actions.cols());
      block.mutable_sequence()->add_choices(choice);
      played.emplace_back(actions.col(choice));
    }
    blocks.push_back(block);
  }
  return blocks;
}

// Against a ball and a simplex, the best responses have closed forms.
TEST(Match, RewardsAndGapsEqualThoseComputedDirectly) {
  constexpr uint64_t kRounds = 3000;
  for (const auto& [rows, columns] : {std::pair(2, 5), {5, 2}, {3, 3}}) {
    Random random(rows, "direct");
    const Matrix matrix = RandomMatrix(rows, columns, random);
    const Game game = MakeGame(matrix, "set = 'ball'\nradius = 2");
    Match match(game, {.rounds = kRounds});
    PerSeat<std::vector<Vector>> played;
    const auto answers =
        PlayBlocks(match, {RandomBlocks(*game.sides.row.set, kRounds, random, played.row),
                           RandomBlocks(*game.sides.column.set, kRounds, random, played.column)});
    for (const Seat seat : kSeats) {
      size_t round = 0;
      for (const v1::PlayResponse& answer : answers[seat]) {
        ASSERT_EQ(answer.rewards().first_round(), round);
        for (const double reward : answer.rewards().rewards()) {
          const double payoff = played.row[round].dot(matrix * played.column[round]);
          ASSERT_NEAR(seat == Seat::kRow ? reward : -reward, payoff / game.scale, 1e-14);
          ++round;
        }
      }
      EXPECT_EQ(round, kRounds);
    }
    size_t round = 0;
    for (const TraceRow& row : match.trace()) {
      double worst = 0;
      for (; round < row.round; ++round) {
        worst = std::max(worst, 2 * (matrix * played.column[round]).norm() -
                                    (matrix.transpose() * played.row[round]).minCoeff());
      }
      ASSERT_NEAR(row.gap, worst, 1e-13);
    }
    EXPECT_NEAR(match.trace().back().value_upper,
                2 * (matrix * match.board().mean_action(Seat::kColumn)).norm(), 1e-13);
  }
}

TEST(Match, AnswersABlockOnlyWhenAllOfItIsPlayed) {
  const Game game = Pennies();
  Match match(game, {});
  auto answers = PlayBlocks(
      match, {{SequenceBlock(0, Pure(2), {0, 1, 0})}, {SequenceBlock(0, Pure(2), {0, 0})}});
  EXPECT_TRUE(answers.row.empty());
  EXPECT_TRUE(match.WaitsFor(Seat::kColumn) && !match.WaitsFor(Seat::kRow));
  EXPECT_THAT(answers.column.at(0).rewards().rewards(), ElementsAre(-1, 1));
  answers = PlayBlocks(match, {{}, {SequenceBlock(2, Pure(2), {1, 1})}});
  EXPECT_THAT(answers.row.at(0).rewards().rewards(), ElementsAre(1, -1, -1));
}

TEST(Match, CutsTheLastBlockShortAndDropsLaterOnes) {
  const Game game = Pennies();
  Match match(game, {.rounds = 3, .tally_from = 0});
  const auto answers = PlayBlocks(
      match, {{SequenceBlock(0, Pure(2), {0, 0, 1, 1, 1}), SequenceBlock(5, Pure(2), {0})},
              {MixtureBlock(0, Pure(2), {1, 0}, kNever)}});
  EXPECT_THAT(answers.row.at(0).rewards().rewards(), ElementsAre(1, 1, -1));
  EXPECT_THAT(answers.column.at(0).tallies().counts(), ElementsAre(3, 0));
  EXPECT_EQ(match.ending().value().cause, Cause::kRounds);
  EXPECT_DOUBLE_EQ(match.board().mean_action(Seat::kRow)[0], 2.0 / 3);
}

TEST(Match, ScoresTheActionsPlayedAndNotTheirMeanOrThoseOnlyListed) {
  const Game game = Pennies();
  const Matrix actions{{1, 0, 0.5}, {0, 1, 0.5}};
  for (const auto& [weights, gap] : {std::pair(std::vector{0.5, 0.5, 0.0}, 4), {{0, 0, 1}, 0}}) {
    Match match(game, {.rounds = 1'000'000, .tally_from = 0});
    PlayBlocks(match, {{MixtureBlock(0, actions, weights, 1'000'000)},
                       {MixtureBlock(0, actions, weights, 1'000'000)}});
    EXPECT_EQ(match.trace().back().gap, gap);
    EXPECT_EQ(match.trace().back().mean_gap, 0);
    EXPECT_EQ(match.trace().back().value_lower, 1);
  }
}

TEST(Match, CountsARoundAsPaidSinglyOnlyIfBothSeatsWere) {
  const Game game = Pennies();
  Match match(game, {.rounds = 10, .tally_from = 3});
  PlayBlocks(match, {{MixtureBlock(0, Pure(2), {0.5, 0.5}, 1), SequenceBlock(1, Pure(2), {0, 0}),
                      MixtureBlock(3, Pure(2), {1, 0}, 7)},
                     {SequenceBlock(0, Pure(2), std::vector<uint32_t>(10, 1))}});
  EXPECT_EQ(match.trace().back().rounds_paid_singly, 3);
}

TEST(Match, UntilGapIsNotMetByALuckyStart) {
  const Game game = Pennies();
  std::vector<uint32_t> choices(1000, 0);
  choices[5] = 1;
  const v1::Block block = SequenceBlock(0, Matrix{{0.5, 1}, {0.5, 0}}, choices);
  Match match(game, {.until_gap = 0.1});
  PlayBlocks(match, {{block}, {block}});
  EXPECT_EQ(match.ending().value().cause, Cause::kGap);
  EXPECT_EQ(match.round(), 6 + 32);
}

TEST(Match, APayoffPastTheStatedBoundEndsItBeforeAnyoneIsPaid) {
  const Game game = GameFrom("g.toml", "matrix = [[1, 5]]\npayoff_bound = 2");
  Match match(game, {});
  const auto answers =
      PlayBlocks(match, {{SequenceBlock(0, Pure(1), {0, 0})}, {SequenceBlock(0, Pure(2), {0, 1})}});
  EXPECT_TRUE(answers.row.empty());
  EXPECT_THAT(
      match.ending().value().reason,
      HasSubstr("a payoff of size 5 was played, but the game file states payoff_bound = 2"));
}

TEST(Match, AnOracleThatFailsInCheckingOrScoringEndsItWithNoScore) {
  struct Failing final : ActionSet {
    explicit Failing(bool checks) : ActionSet(2), checks(checks) {}
    Vector Maximize(const VectorView& /*direction*/) const override {
      throw OracleError("no luck");
    }
    std::optional<std::string> Violation(const VectorView& point) const override {
      return checks ? std::nullopt : ActionSet::Violation(point);
    }
    bool checks;
  };
  for (const bool checks : {false, true}) {
    Game game = Pennies();
    game.sides.row.set = std::make_unique<Failing>(checks);
    Match match(game, {});
    PlayBlocks(match, {{SequenceBlock(0, Pure(2), {0})}, {SequenceBlock(0, Pure(2), {0})}});
    EXPECT_EQ(match.ending().value().cause, Cause::kOracleFailed);
    EXPECT_TRUE(match.trace().empty());
  }
}

// Each step after the first plays to a row of the trace, with blocks that are scored already. How
// many heartbeats it has depends on how its threads share the work, so any of them may be the last.
TEST(Match, CanBeEndedInTheMiddleOfAggregatePlay) {
  constexpr uint64_t kStart = 10'000'000'000;
  const Game game = Pennies();
  const Matrix actions = Matrix::Constant(2, 1000, 0.5);
  Match match(game, {.tally_from = 0});
  const v1::Block hold = MixtureBlock(0, actions.col(0), {1}, kStart);
  PlayBlocks(match, {{hold}, {hold}});
  for (const Seat seat : kSeats) {
    ASSERT_TRUE(
        match.Submit(seat, MixtureBlock(kStart, actions, std::vector(1000, 1e-3), kStart)).ok());
  }
  ASSERT_TRUE(match.Step());
  uint64_t before = match.round();
  match.SetPollCallback([&] { match.End({Cause::kSignal, ""}); });
  while (match.Step()) before = match.round();
  EXPECT_EQ(match.ending().value().cause, Cause::kSignal);
  EXPECT_EQ(match.round(), before);
  EXPECT_EQ(match.trace().back().round, before);
}

TEST(RewardTable, HeartbeatsWhileItIsFilled) {
  const Game game = MakeGame(Matrix::Identity(100, 100));
  const auto action_list =
      std::make_shared<ActionList>(ActionList{Matrix::Constant(100, 1000, 0.01), nullptr});
  int heartbeats = 0;
  const Heartbeat heartbeat = [&] { return ++heartbeats > 0; };
  const ScoredActionList row(action_list, game, Seat::kRow, heartbeat);
  const ScoredActionList column(action_list, game, Seat::kColumn, heartbeat);
  heartbeats = 0;
  RewardTable table(heartbeat);
  table.Reset(row, column);
  table.Expect(kMaxRounds, true);
  EXPECT_GT(heartbeats, 1);
}

TEST(Match, RefusesEachKindOfBadBlockWithItsCause) {
  const Game game = Pennies();
  v1::Block no_schedule = SequenceBlock(0, Pure(2), {});
  no_schedule.clear_schedule();
  v1::Block no_anchors = SequenceBlock(0, Pure(2), {0});
  no_anchors.mutable_blends();
  v1::Block far_blend = no_anchors;
  *far_blend.mutable_anchors() = far_blend.actions();
  far_blend.mutable_blends()->set_weight(1.5);
  v1::Block bad_anchor = no_anchors;
  *bad_anchor.mutable_anchors() = SequenceBlock(0, 2 * Pure(2), {}).actions();
  const std::vector<std::pair<v1::Block, std::string>> cases = {
      {SequenceBlock(1, Pure(2), {0}), "first_round is 1, but this seat's next round is 0"},
      {no_schedule, "neither a sequence nor a mixture"},
      {SequenceBlock(0, Matrix(2, 0), {0}), "no actions"},
      {SequenceBlock(0, Pure(2), {}), "no rounds"},
      {SequenceBlock(0, Pure(3), {0}), "action 0 has 3 coordinates, but the action set has 2"},
      {SequenceBlock(0, Vector{{NAN, 1}}, {0}), "action 0 is not finite"},
      {SequenceBlock(0, Matrix{{1, 1.000001}, {0, -0.000001}}, {0}), "action 1 lies outside"},
      {SequenceBlock(0, Pure(2), {0, 2}), "chooses action 2"},
      {MixtureBlock(0, Pure(2), {1}, 1), "1 weights for 2 actions"},
      {MixtureBlock(0, Pure(2), {1.5, -0.5}, 1), "the weight -0.5"},
      {MixtureBlock(0, Pure(2), {0.5, 0.4}, 1), "add up to 0.9"},
      {MixtureBlock(0, Pure(2), {0.5, 0.5}, 2), "before tally_from"},
      {no_anchors, "no anchors"},
      {far_blend, "weight is 1.5"},
      {bad_anchor, "anchor 0 lies outside"},
      {SequenceBlock(0, Pure(2), {0, 0, 0, 0}),
       "RESOURCE_EXHAUSTED: 4 rounds are more than max_sequence_rounds = 3"},
      {MixtureBlock(0, Matrix::Constant(2, 5, 0.5), {1, 0, 0, 0, 0}, 1),
       "RESOURCE_EXHAUSTED: 5 actions"},
  };
  for (const auto& [block, cause] : cases) {
    Match match(game, {.max_sequence_rounds = 3, .max_mixture_actions = 4});
    EXPECT_THAT(match.Submit(Seat::kRow, block).ToString(), HasSubstr(cause));
  }
}

TEST(Trace, HasAtMostAHundredRowsADecadeAndOneAtEachPowerOfTen) {
  uint64_t round = 1;
  for (uint64_t decade = 10; decade <= kMaxRounds; decade *= 10) {
    int rows = 0;
    for (; round < decade; ++rows) round = NextTraceRound(round);
    EXPECT_EQ(round, decade);
    EXPECT_TRUE(decade > 100 ? rows == 100 : rows <= 90) << rows;
  }
}

TEST(Trace, FitRecoversAPowerLawAndIgnoresTheEarlyRounds) {
  std::vector<TraceRow> trace;
  for (uint64_t round = 1; round <= 1'000'000'000'000; round = NextTraceRound(round)) {
    trace.push_back({.round = round, .gap = round < 1'000'000 ? 1 : 7 * std::pow(round, -0.25)});
  }
  EXPECT_NEAR(FitRate(trace, kGap).value().slope, -0.25, 1e-12);
  EXPECT_NEAR(FitRate(trace, kGap).value().final_gap, 0.007, 1e-12);
  for (TraceRow& row : trace) row.gap = 0;
  EXPECT_FALSE(FitRate(trace, kGap).has_value());
}

}  // namespace
}  // namespace saddle
