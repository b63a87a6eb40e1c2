// Tests oftrl and the claims of Maiti et al. (2026), on random action sets of every kind.

#include <Eigen/QR>
#include <cmath>

#include "gtest/gtest.h"
#include "saddle/player/learners/oftrl.h"
#include "saddle/player/learners/probes.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"
#include "saddle/tests/support/statistics.h"

namespace saddle {
namespace {

void ForEachFrame(const std::function<void(const ActionSet&, const Frame&, Random&)>& check) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    for (const SampleSet& sample : SampleSets(seed)) {
      SCOPED_TRACE(sample.name);
      const auto set = Build(sample.description);
      const Frame frame = set->MakeFrame();
      ASSERT_EQ(frame.spanner.cols(), sample.span);
      Random random(seed, sample.name);
      if (sample.span > 0) check(*set, frame, random);
    }
  }
}

// max |x·direction|: the support function of K = conv(X ∪ −X), and the paper's dual norm.
double DualNorm(const ActionSet& set, const Vector& direction) {
  return std::max(set.Support(direction), set.Support(-direction));
}

TEST(Paper, DesignBoundHolds) {
  ForEachFrame([](const ActionSet& set, const Frame& frame, Random& random) {
    const auto n = static_cast<double>(frame.spanner.cols());
    for (const auto& point : frame.spanner.colwise()) EXPECT_TRUE(set.Contains(point));
    // xᵀV⁻¹x = n·|c|² for the coefficients c of x, found here without the frame's own inverse.
    const Matrix inverse = frame.spanner.completeOrthogonalDecomposition().pseudoInverse();
    double bound = 0;
    for (const auto& row : inverse.rowwise()) {
      bound += n * std::pow(DualNorm(set, row.transpose()), 2);
    }
    EXPECT_LE(bound, n * (n + 1) * (1 + 1e-9));  // At most the paper's 2n².
    const Vector point = RandomPoint(set, random);
    EXPECT_LE((frame.spanner * (frame.dual * point) - point).norm(), 1e-9 * (1 + point.norm()));
  });
}

// One convex set lies in another exactly when its support function is nowhere larger.
TEST(Paper, EllipsoidsSandwichTheSymmetrisedSet) {
  ForEachFrame([](const ActionSet& set, const Frame& frame, Random& random) {
    const auto n = static_cast<double>(frame.spanner.cols());
    for (int i = 0; i < 40; ++i) {
      const Vector values = RandomVector(frame.spanner.cols(), random);
      const double ellipsoid = values.norm() / std::sqrt(frame.curvature);
      const double symmetrised = DualNorm(set, frame.dual.transpose() * values);
      EXPECT_LE(ellipsoid, symmetrised * (1 + 1e-9));
      EXPECT_LE(symmetrised, std::sqrt(n * (n + 1)) * ellipsoid * (1 + 1e-9));
    }
  });
}

// x maximises a concave function exactly when no member lies further along its gradient.
TEST(Paper, RegularisedStepMeetsItsOptimalityCondition) {
  ForEachFrame([](const ActionSet& set, const Frame& frame, Random& random) {
    for (const double size : {0.01, 0.3, 3.0, 1e4, 0.1}) {
      const Vector target = size * RandomVector(frame.spanner.cols(), random);
      const Vector point = frame.nearest(target);
      const Vector gradient = frame.dual.transpose() * (target - frame.dual * point);
      EXPECT_TRUE(set.Contains(point));
      EXPECT_LE(set.Support(gradient) - gradient.dot(point), 1e-7 * (1 + size));
    }
  });
}

TEST(Paper, SimplexHasItsVerticesAndHEqualToNTimesTheIdentity) {
  const auto set = Build(DescribeSet(4, ""));
  EXPECT_EQ(set->MakeFrame().spanner, Matrix::Identity(4, 4));
  EXPECT_EQ(set->MakeFrame().curvature, 4);
}

Matrix Probes(const Vector& point, const Matrix& spanner, double mixing) {
  Matrix actions(point.size(), spanner.cols() + 1);
  actions << point, (mixing * spanner).colwise() + (1 - mixing) * point;
  return actions;
}

// Lemma 2.1, with both players in phase t, played through the real match.
TEST(LongPaper, EstimatorIsUnbiasedAndWithinItsConcentrationBound) {
  constexpr double kPhase = 12;
  constexpr int kTrials = 400;
  const double mixing = OftrlOptions().Mixing(kPhase);
  const uint64_t rounds = OftrlOptions().PhaseLength(kPhase);
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    Random random(seed, "estimator");
    const Game game = MakeGame(RandomMatrix(4, 3, random),
                               "set = 'hull'\nvertices = " + ToToml(RandomMatrix(9, 4, random)),
                               "set = 'ball'\ncenter = 0.3");
    const Frame frame = game.sides.row.set->MakeFrame();
    const Matrix row = Probes(RandomPoint(*game.sides.row.set, random), frame.spanner, mixing);
    const Matrix column = Probes(RandomPoint(*game.sides.column.set, random),
                                 game.sides.column.set->MakeFrame().spanner, mixing);
    const Vector mean_column = column.col(0) / 2 + column.rightCols(3).rowwise().mean() / 2;
    const Vector truth =
        frame.spanner.transpose() * game.rewards->PayoffVector(Seat::kColumn, mean_column);

    Matrix errors(4, kTrials);
    for (int trial = 0; trial < kTrials; ++trial) {
      Match match(game, {.rounds = rounds, .tally_from = 0, .seed = random()});
      const v1::Tallies answer =
          PlayBlocks(match, {{MixtureBlock(0, row, {0.5, 0.125, 0.125, 0.125, 0.125}, rounds)},
                             {MixtureBlock(0, column, {0.5, 1.0 / 6, 1.0 / 6, 1.0 / 6}, rounds)}})
              .row[0]
              .tallies();
      const Tally tally{{answer.counts().begin(), answer.counts().end()},
                        Eigen::Map<const Vector>(answer.reward_sums().data(), 5)};
      errors.col(trial) = EstimateUtility(tally.Means(), mixing) - truth;
      EXPECT_LE(DualNorm(*game.sides.row.set, frame.dual.transpose() * errors.col(trial)),
                48 * std::pow(4 / kPhase, 1.5));
    }
    for (const auto& error : errors.rowwise()) {
      EXPECT_LE(std::abs(error.mean()), kDeviations * error.norm() / kTrials);
      // The transformed rewards are 8-subgaussian, and each probe is drawn B/2n times.
      EXPECT_LE(error.squaredNorm() / kTrials, 8 / (static_cast<double>(rounds) / 8));
    }
  }
}

TEST(Oftrl, FollowsThePapersSchedule) {
  const OftrlOptions paper;
  EXPECT_EQ(paper.PhaseLength(1), 6);      // ⌈ln 160⌉
  EXPECT_EQ(paper.PhaseLength(10), 9681);  // ⌈1000·ln 16000⌉
  EXPECT_DOUBLE_EQ(paper.Mixing(10), 0.01);
}

// On two actions with the fixed utility θ = (0.5, −0.5). The estimate is zero while t³ < 128, so
// x̃₁..x̃₆ = (½, ½). Then Σû + û₆ = 12θ, and x̃₇ projects η·12θ/2 = (0.5, −0.5) to (1, 0). Next
// Σû + û₇ = 8θ, and x̃₈ projects (⅓, −⅓) to (⅚, ⅙).
TEST(Oftrl, MatchesACaseWorkedByHand) {
  const auto set = Build(DescribeSet(2, ""));
  Oftrl learner(*set, {});
  const Vector utility = Eigen::Vector2d(0.5, -0.5);
  for (const double expected : {0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 4.0 / 7, (4 + 5.0 / 6) / 8}) {
    const Plan plan = learner.Propose();
    EXPECT_NEAR(plan.actions(0, 0), expected, 1e-12);
    EXPECT_EQ(plan.weights, Eigen::Vector3d(0.5, 0.25, 0.25));
    learner.Observe(
        {{2, 2, 2},
         2 * Probes(plan.actions, *plan.anchors, plan.blend_weight).transpose() * utility});
  }
}

TEST(Oftrl, AnActionThatWasNeverDrawnGivesAZeroEstimate) {
  const auto set = Build(DescribeSet(2, ""));
  Oftrl learner(*set, {});
  for (int phase = 0; phase < 20; ++phase) learner.Observe({{5, 5, 0}, Eigen::Vector3d(1, 3, 0)});
  EXPECT_EQ(learner.Propose().actions, Eigen::Vector2d(0.5, 0.5));
}

TEST(Oftrl, PayoffsFarFromZeroLearnAsFastAsThoseNearIt) {
  const Matrix matrix{{1, 0, 0.25}, {0, 0.5, 1}};
  const Game near = MakeGame(matrix);
  const Game far = MakeGame(matrix.array() + 1e9);
  const Rules rules{.rounds = 10'000'000'000, .tally_from = 0, .seed = 1};
  Match first(near, rules);
  Match second(far, rules);
  ASSERT_TRUE(PlayInProcess(first, {"oftrl", "oftrl"}).ok());
  ASSERT_TRUE(PlayInProcess(second, {"oftrl", "oftrl"}).ok());
  EXPECT_EQ(first.trace().back().gap, second.trace().back().gap);
}

}  // namespace
}  // namespace saddle
