
#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/common/sets/kind.h"
#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/anchored_ascent.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/server/read/read_game.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// Probes of size λ leave an error of σ·√(n/T) / λ in the gradient, and add λ to the gap. So no
// choice of λ gets much below this. The tests allow a fixed multiple of it.
double NoiseLimit(double noise, Index span, double rounds) {
  return std::pow(noise * noise * static_cast<double>(span) / rounds, 0.25);
}

double LastGap(const Game& game, Rules rules, const char* learner = "batched",
               double TraceRow::* gap = &TraceRow::gap) {
  rules.tally_from = 0;
  rules.seed = 1;
  return WorstGap(*Played(game, learner, rules), static_cast<double>(rules.rounds), gap);
}

// On [−1, 1] the spanner and the centre are 1, and −1 is drawn half the time. With the value −0.5
// the memory is 0.2, the variance 1/4, and the mean value −0.1. So the regret is 0.2, of which a
// tenth is taken in. The target moves by one step, and the point by two.
TEST(AnchoredAscent, MatchesACaseWorkedByHand) {
  const auto segment = Build(DescribeSet(1, "set = 'ball'"));
  AnchoredAscent ascent(SettingOn(*segment, "ball"), segment->MakeFrame());
  ascent.Step({Vector{{-0.5}}, Vector{{0.5}}, Matrix{{-1.0}}, Vector{{0.5}}});
  const double noise = std::sqrt(0.2 / 4);
  EXPECT_NEAR(ascent.point()[0], 1 - 2 * 0.5 * 0.2 * (0.7 + 3.2 * 0.02 / noise), 1e-5);
  EXPECT_NEAR(ascent.mixing(), 1.8 * 0.02 + noise / 4, 1e-14);
}

// Both values swing alike. The variance is 1/8, a hundredth of regret is taken in, and the
// simplex's curvature is 2.
TEST(AnchoredAscent, ShortensNoStepOnASimplexWithoutAnOutlier) {
  const auto simplex = Build(DescribeSet(2, ""));
  AnchoredAscent ascent(SettingOn(*simplex, "simplex"), simplex->MakeFrame());
  ascent.Step({Vector{{0.5, -0.5}}, Vector{{0.5, 0.5}}});
  const double step = 0.2 * (0.7 + 3.2 * 0.01 / std::sqrt(0.2 / 8)) / std::sqrt(2);
  EXPECT_NEAR(ascent.point()[0], 0.5 + 2 * 0.5 * step, 1e-5);
}

TEST(Batched, KeepsAClockThatNothingItSeesCanChange) {
  const auto small = Build(DescribeSet(1, "set = 'ball'"));
  const auto large = Build(DescribeSet(9, ""));
  AnchoredAscent first(SettingOn(*small, "ball"), small->MakeFrame());
  AnchoredAscent second(SettingOn(*large, "simplex"), large->MakeFrame());
  Random random(1, "clock");
  for (int step = 0; step < 1000; ++step) {
    ASSERT_EQ(first.batch_rounds(), second.batch_rounds());
    first.Step({RandomVector(1, random), Uniform(1)});
    second.Step({Vector::Zero(9), Uniform(9)});
  }
}

TEST(LongBatched, FallsAsTheFourthRootWithoutBeingToldTheNoise) {
  const Game game = RandomGame(6, 6, 1);
  for (const double noise : {1e-3, 1.0}) {
    const auto match = Played(game, "batched", {.tally_from = 0, .noise = noise, .seed = 1});
    for (const double rounds : {1e10, 1e14, 1e18}) {
      EXPECT_LT(WorstGap(*match, rounds, &TraceRow::gap), 40 * NoiseLimit(noise, 6, rounds))
          << noise << " " << rounds;
    }
  }
  EXPECT_LT(LastGap(game, {.feedback = Feedback::kBernoulli}), 40 * NoiseLimit(1, 6, 1e18));
}

TEST(LongBatched, SolvesGamesWithRepeatedRowsAPureEquilibriumOrNothingToLearn) {
  const Matrix pennies{{1, -1}, {-0.5, 1}};
  for (const Matrix& matrix : {Matrix(pennies.replicate(8, 8)), Matrix{{0, 1, 0.5}, {-1, 0.3, 1}},
                               Matrix{{1, 1}, {1, 1}}, Matrix{{1}}}) {
    const Game game = MakeGame(matrix);
    EXPECT_LT(LastGap(game, {.noise = 0.1}), 40 * NoiseLimit(0.1, matrix.rows(), 1e18)) << matrix;
    EXPECT_LT(LastGap(game, {}), 1e-6) << matrix;
    EXPECT_LT(LastGap(game, {}, "batched-sampled", &TraceRow::mean_gap), 1e-6) << matrix;
  }
}

TEST(LongBatched, SolvesANoisyGameOnEveryKindOfSet) {
  const std::vector<SampleSet> samples = SampleSets(1);
  Random random(1, "every kind");
  for (size_t i = 0; i < samples.size(); ++i) {
    const SampleSet& other = samples[(i + 5) % samples.size()];
    const Game game = GameOn(samples[i], other, random);
    EXPECT_LT(LastGap(game, {.rounds = 1'000'000'000'000, .noise = 0.01 * game.scale}),
              40 * NoiseLimit(0.01, 7, 1e12))
        << samples[i].name << " against " << other.name;
  }
}

TEST(Batched, BestRespondsToAnOpponentThatHoldsStill) {
  const Game game = MakeGame(Matrix{{1, 0}, {0, 1.01}, {0.2, 0.2}});
  for (const char* learner : {"batched", "batched-sampled"}) {
    Match match(game, {.tally_from = 0, .noise = 0.1, .seed = 1});
    ASSERT_TRUE(PlayInProcess(match, {learner, "fixed"}).ok());
    EXPECT_NEAR(match.board().mean_action(Seat::kRow)[1], 1, 1e-3) << learner;
  }
}

// Each action's mean has an error of about √(n/T).
TEST(BatchedSampled, FallsAsTheSquareRoot) {
  const Game game = RandomGame(6, 6, 2);
  const auto match = Played(game, "batched-sampled", {.tally_from = 0, .seed = 1});
  EXPECT_STREQ(match->board().MainGap().name, "mean_gap");
  for (const double rounds : {1e10, 1e14, 1e18}) {
    EXPECT_LT(WorstGap(*match, rounds, &TraceRow::mean_gap), 100 * std::sqrt(6 / rounds)) << rounds;
  }
}

TEST(LongBatchedSampled, DoesSoOnATreeAndOnFlows) {
  for (const char* name : {"kuhn.efg", "blotto.toml"}) {
    const Game game = ReadGame(Path(SADDLE_SOURCE) / "examples" / name).value();
    const auto match = Played(game, "batched-sampled",
                              {.rounds = 100'000'000'000'000, .tally_from = 0, .seed = 1});
    EXPECT_STREQ(match->board().MainGap().name, "mean_gap");
    EXPECT_LT(WorstGap(*match, 1e14, &TraceRow::mean_gap), 100 * std::sqrt(10 / 1e14)) << name;
  }
}

TEST(LongBatchedSampled, ConvergesOnEveryKindOfSetWithCoinsAndNoise) {
  const std::vector<SampleSet> samples = SampleSets(3);
  Random random(1, "every kind");
  for (const SampleSet& sample : samples) {
    const Game game = GameOn(sample, samples[0], random);
    const Rules rules = {
        .rounds = 10'000'000'000, .noise = 0.1 * game.scale, .feedback = Feedback::kBernoulli};
    EXPECT_LT(LastGap(game, rules, "batched-sampled", &TraceRow::mean_gap),
              8 * NoiseLimit(1, 7, 1e10))
        << sample.name;
  }
}

// Each of these sets has just the vertices whose coordinates are all 0 or 1. The hull lists other
// points too, and the polytope states no bounds as such.
TEST(LongBatchedSampled, DrawsOnlyVertices) {
  Random random(1, "vertices");
  const std::vector<v1::ActionSet> sets = {
      RandomTree(2, 3, random).sides.row.description,
      DescribeSet(3, "set = 'box'\nlower = 0\nupper = 1"),
      DescribeSet(5, "set = 'budget'\ntotal = 2"),
      DescribeSet(2,
                  "set = 'hull'\nvertices = [[0.5, 1], [1, 0.5], [0, 0], [0, 1], [1, 0], [1, 1]]"),
      DescribeSet(
          2, "set = 'polytope'\na_ub = [[1, 0], [0, 1], [-1, 0], [0, -1]]\nb_ub = [1, 1, 0, 0]")};
  for (const v1::ActionSet& description : sets) {
    const auto set = Build(description);
    const auto learner =
        FindLearner("batched-sampled").value()(SettingOn(*set, KindName(description))).value();
    for (int step = 0; step < 300; ++step) {
      const Plan plan = learner->Propose();
      Matrix drawn(set->dimension(), plan.size());
      drawn << plan.actions, *plan.anchors;
      ASSERT_EQ(plan.blend_weight, 1);
      ASSERT_LT(drawn.array().min(1 - drawn.array()).abs().maxCoeff(), 1e-9) << drawn;
      learner->Observe({std::vector<uint64_t>(plan.size(), 1), RandomVector(plan.size(), random)});
    }
  }
}

TEST(LongBatched, BothSolveATableOfWinRatesThatHasLostADecimalPoint) {
  Random random(1, "win rates");
  for (int table = 0; table < 3; ++table) {
    const Matrix upper =
        (20 * RandomMatrix(9, 9, random)).array().round().matrix().triangularView<Eigen::Upper>();
    Matrix rates = (upper - upper.transpose()).array() + 50;
    rates(0, 1) *= 100;
    rates(1, 0) = 100 - rates(0, 1);
    for (const char* learner : {"batched", "batched-sampled"}) {
      EXPECT_LT(LastGap(MakeGame(rates), {}, learner, &TraceRow::mean_gap), 5e-5) << learner;
    }
  }
}

}  // namespace
}  // namespace saddle
