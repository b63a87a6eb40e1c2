#include <cmath>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/common/system/files.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/set_barrier.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// A built-in learner on a simplex of two actions, or on [−1, 1].
std::unique_ptr<Learner> Make(const std::string& specification,
                              const std::string& kind = "simplex") {
  static const auto kSimplex = Build(DescribeSet(2, ""));
  static const auto kSegment = Build(DescribeSet(1, "set = 'ball'"));
  const Setting setting = SettingOn(kind == "ball" ? *kSegment : *kSimplex, kind);
  return FindLearner(specification).value()(setting).value();
}

// Its equilibrium is (0.4, 0.6) for both, away from where the learners start.
Game Skewed() { return MakeGame(Matrix{{2, -1}, {-1, 1}}); }

TEST(LongOftrlNoisy, SurvivesNoiseThatDefeatsThePapersSchedule) {
  const Game game = RandomGame(10, 10, 1);
  const auto gap = [&](const char* learner) {
    return WorstGap(*Played(game, learner, {.tally_from = 0, .noise = 0.01, .seed = 1}), 1e18,
                    &TraceRow::gap);
  };
  const double by_default = gap("oftrl-noisy");
  EXPECT_LT(by_default, 0.05);
  EXPECT_LT(gap("oftrl-noisy:noise=0.01"), by_default);
  EXPECT_GT(gap("oftrl"), 2 * 0.05);
}

// Round 1 has every schedule at 1. Action 0 is drawn at loss 1, so the logits differ by 1 / (½ +
// 1). In round 2 action 1 is drawn at loss ½.
TEST(IxOmd, MatchesACaseWorkedByHand) {
  const auto learner = Make("ix-omd");
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, -1, 0)});
  const double second = 1 / (1 + std::exp(-2.0 / 3));
  EXPECT_NEAR(learner->Propose().weights[2], second, 1e-14);
  learner->Observe({{0, 0, 1}, Eigen::Vector3d::Zero()});
  const double difference = 2.0 / 3 - std::pow(2, -0.625) * (0.5 / (second + std::pow(2, -0.375)) +
                                                             std::pow(2, -0.125) * 2 / 3);
  EXPECT_NEAR(learner->Propose().weights[2], 1 / (1 + std::exp(-difference)), 1e-14);
}

// Action 0 is drawn at loss 1, with chance ½. In round 2 the rate is √(ln 2 / 4).
TEST(Exp3, MatchesACaseWorkedByHand) {
  const auto learner = Make("exp3");
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, -1, 0)});
  EXPECT_NEAR(learner->Propose().weights[2], 1 / (1 + std::exp(-std::sqrt(std::log(2)))), 1e-14);
}

// With s = 16, η_t = 1 and τ_t = ½, so 1/x' = (1 + 2 + c, 1 + c), and x' adds up to 1 at c = √2
// − 1.
TEST(LogBarrier, MatchesACaseWorkedByHand) {
  const auto learner =
      Make(absl::StrFormat("log-barrier:eta=8,tau=%.17g,offset=15", 1 / std::log(16 / 0.05)));
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, -1, 0)});
  EXPECT_NEAR(learner->Propose().weights[2], 1 / std::sqrt(2), 1e-12);
}

// Action 0 is drawn at loss L/2. In round 2, x = 2 / (L − ν, −ν)², which is (0.36, 0.64) where
// −ν = √2/0.8 and L = √2/0.6 − √2/0.8.
TEST(TsallisInf, MatchesACaseWorkedByHand) {
  const auto learner = Make("tsallis-inf:eta=1");
  learner->Observe(
      {{0, 1, 0}, Eigen::Vector3d(0, 1 - (std::sqrt(2) / 0.6 - std::sqrt(2) / 0.8), 0)});
  EXPECT_NEAR(learner->Propose().weights[1], 0.36, 1e-12);
}

// The steps are 1/2 and 1/3. So q = (ln 3, 0), whose softmax is 3/4, and π moves by 0.6/3 of 1/4.
TEST(SmoothedResponse, MatchesACaseWorkedByHand) {
  const auto learner = Make("smoothed-response:tau=1,alpha=1,h=1,z=1,c=0.6");
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, 2 * std::log(3), 0)});
  EXPECT_NEAR(learner->Propose().weights[1], 0.55, 1e-14);
}

// On [−1, 1], R'(x) = 2x / (1 − x²) and R''(0) = 2. With η = 2 and β = 1/2, q = 2, so B = 1/2. A
// reward r at x = 1/2 gives v = 2r, and R'(x') + 2x' = 4r has the root 1/2 at r = 7/12.
TEST(Barrier, MatchesACaseWorkedByHand) {
  const auto learner = Make("barrier:eta=2,beta=0.5", "ball");
  const Matrix played = learner->Propose().actions;
  const Index right = played(0, 0) > 0 ? 0 : 1;
  EXPECT_NEAR(played(0, right), 0.5, 1e-14);
  learner->Observe({{right == 0, right == 1}, 7.0 / 12 * Vector::Unit(2, right)});
  EXPECT_NEAR(learner->Propose().actions.mean(), 0.5, 1e-10);
}

// On [−1, 1], δ is 1 in the first round and 2^(−1/3) in the second. A reward of 1/4 at 1 moves x
// from 0 to γ/4, and the next two actions lie δ to either side of (1 − δ)·x.
TEST(Bravo, MatchesACaseWorkedByHand) {
  const auto learner = Make("bravo:eta=2", "ball");
  const Index right = learner->Propose().actions(0, 0) > 0 ? 0 : 1;
  learner->Observe({{right == 0, right == 1}, 0.25 * Vector::Unit(2, right)});
  const Matrix played = learner->Propose().actions;
  const double distance = 1 / std::cbrt(2);
  EXPECT_NEAR(played.maxCoeff(), (1 - distance) / 2 + distance, 1e-14);
  EXPECT_NEAR(played.minCoeff(), (1 - distance) / 2 - distance, 1e-14);
}

// On {x ≥ 0, x₁ + x₂ ≤ 3}, R = −ln x₁ − ln x₂ − ln(3 − x₁ − x₂) is least at (1, 1). There its
// Hessian is I + 11ᵀ. At (1/2, 1/2) its gradient is (−2 + 1/2)·1.
TEST(SetBarrier, OfAPolytopeMatchesACaseWorkedByHand) {
  const auto set = Build(DescribeSet(2, "set = 'polytope'\nlower = 0\na_ub = [[1, 1]]\nb_ub = 3"));
  const SetBarrier barrier = SetBarrier::Create(SettingOn(*set, "polytope"), "").value();
  EXPECT_TRUE(barrier.Point(Vector::Zero(2)).isApprox(Vector::Ones(2), 1e-9));
  EXPECT_TRUE(barrier.At(Vector::Zero(2)).hessian.isApprox(Matrix{{2, 1}, {1, 2}}, 1e-9));
  EXPECT_TRUE(
      barrier.At(Vector::Constant(2, -0.5)).gradient.isApprox(-1.5 * Vector::Ones(2), 1e-9));
  EXPECT_NEAR(barrier.InnerRadius(), std::sqrt(0.5), 1e-9);
  EXPECT_FALSE(barrier.IsWellInside(Vector::Constant(2, 0.5)));
}

// A budget is flat, and its limits on both sides count: ∇²R = (1/x² + 1/(1 − x)²)·I within it.
TEST(SetBarrier, OfABudgetMatchesACaseWorkedByHand) {
  const auto set = Build(DescribeSet(3, "set = 'budget'\ntotal = 2"));
  const SetBarrier barrier = SetBarrier::Create(SettingOn(*set, "budget"), "").value();
  ASSERT_EQ(barrier.dimension(), 2);
  EXPECT_TRUE(barrier.Point(Vector::Zero(2)).isApprox(Vector::Constant(3, 2.0 / 3), 1e-9));
  EXPECT_TRUE(barrier.At(Vector::Zero(2)).hessian.isApprox(11.25 * Matrix::Identity(2, 2), 1e-9));
}

TEST(LongBarrier, StaysInsideEachOfItsSetsAndRefusesOthers) {
  for (const char* set :
       {"", "set = 'box'\nlower = [0, 2, -9]\nupper = [1, 2, 5]",
        "set = 'ball'\ncenter = 3\nradius = 0.1", "set = 'ball'\nnorm = inf",
        "set = 'flow'\nedges = [[0, 1], [1, 2], [0, 2]]\nsource = 0\nsink = 2",
        "set = 'budget'\ntotal = 2", "set = 'polytope'\nlower = 0\na_ub = [[1, 1, 1]]\nb_ub = 1",
        "set = 'polytope'\nlower = 0\na_eq = [[1, 1e3, 0]]\nb_eq = 1\nupper = [9, 9, 1e-3]"}) {
    const Game game = MakeGame(Matrix{{1, 0}, {0, 1}, {-1, 2}}, set);
    for (const char* learner : {"barrier:eta=50", "bravo:eta=50"})
      EXPECT_EQ(Played(game, learner, {.rounds = 3000})->round(), 3000) << learner << set;
  }
  for (const char* norm : {"1", "1.5", "3"}) {
    const Game game = MakeGame(Matrix::Identity(2, 2), absl::StrCat("set = 'ball'\nnorm = ", norm));
    Match match(game, {});
    EXPECT_THAT(PlayInProcess(match, {"barrier", "fixed"}).ToString(),
                testing::HasSubstr("a ball of another norm"));
  }
}

// EXP3's expected regret is at most 2·√(n·T·ln n) for losses in [0, 1], which is half the range
// here.
TEST(LongRivals, Exp3ConvergesOnlyOnAverageAndLogBarrierInItsLastIterate) {
  const Game game = MakeGame(Matrix{{0, -1, 2}, {1, 0, -1}, {-2, 1, 0}});
  const auto exp3 = Played(game, "exp3", {.rounds = 1'000'000, .seed = 1});
  const auto barrier = Played(game, "log-barrier", {.rounds = 1'000'000, .seed = 1});
  EXPECT_LT(WorstGap(*exp3, 1e6, &TraceRow::average_gap), 8 * std::sqrt(3 * std::log(3) / 5e5));
  // Over three decades, a rate of 1/8 leaves 0.42 of the gap.
  EXPECT_GT(WorstGap(*exp3, 1e6, &TraceRow::mean_gap),
            0.42 * WorstGap(*exp3, 1e3, &TraceRow::mean_gap));
  EXPECT_LT(WorstGap(*barrier, 1e6, &TraceRow::mean_gap),
            0.42 * WorstGap(*barrier, 1e3, &TraceRow::mean_gap));
}

// With U₁ = (1, 0): x₂ = softmax(η·2·U₁), and phase 2 plays ½·x̄₂ + ¼. With U₂ = (0, ½) the sum of
// utilities is (0, 1) and the last one is (−1, 1), so x₃ = softmax(η·(−1, 2)).
TEST(A2lOmwu, MatchesACaseWorkedByHand) {
  const auto learner = Make("a2l-omwu:eta=0.6931471805599453");
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, 1, 0)});
  EXPECT_EQ(learner->Propose().rounds, 16);
  EXPECT_NEAR(learner->Propose().weights[1], (0.5 + 0.8) / 4 + 0.25, 1e-14);
  learner->Observe({{0, 8, 8}, Eigen::Vector3d(0, 0, 4)});
  EXPECT_NEAR(learner->Propose().weights[1], 2.0 / 3 * (0.5 + 0.8 + 1.0 / 9) / 3 + 1.0 / 6, 1e-14);
}

TEST(A2lOmwu, HasASlopeOfAFifth) {
  const Game game = Skewed();
  const auto match = Played(game, "a2l-omwu", {.tally_from = 0, .seed = 1});
  EXPECT_NEAR(std::log10(WorstGap(*match, 1e18, &TraceRow::mean_gap) /
                         WorstGap(*match, 1e12, &TraceRow::mean_gap)) /
                  6,
              -0.2, 0.03);
}

// On [−1, 1] the corners are +1 and −1. Playing +½ for 0.1 gives the classical estimate 0.1 / ½,
// and a step of ½ leads to 0.1. A reward of zero then leaves only the pull.
TEST(OnePoint, MatchesACaseWorkedByHand) {
  const auto learner = Make("one-point:eta=1,pull=1", "ball");
  learner->Observe({{0, 1, 0}, Eigen::Vector3d(0, 0.1, 0)});
  EXPECT_NEAR(learner->Propose().actions(0, 0), 0.1, 1e-14);
  learner->Observe({{0, 0, 1}, Eigen::Vector3d::Zero()});
  EXPECT_NEAR(learner->Propose().actions(0, 0), 0.1 * (1 - std::pow(2, -0.875) / 2), 1e-14);
}

// Over two decades, a rate of 1/8 leaves 0.56 of the gap.
TEST(LongRivals, FallUnlessThePullIsTakenAway) {
  const Game game = Skewed();
  const auto remaining = [&](const char* learner) {
    double early = 0;
    double late = 0;
    for (uint64_t seed = 1; seed <= 4; ++seed) {
      const auto match = Played(game, learner, {.rounds = 100'000, .seed = seed});
      early += WorstGap(*match, 1e3, &TraceRow::mean_gap);
      late += WorstGap(*match, 1e5, &TraceRow::mean_gap);
    }
    return late / early;
  };
  EXPECT_LT(remaining("ix-omd"), 0.75);
  EXPECT_LT(remaining("one-point"), 0.75);
  EXPECT_GT(remaining("one-point:pull=0"), 0.75);
}

// Clipped to [−1, 1], the first action's rewards would have a mean of only 0.23.
TEST(Learners, NoiseBeyondTheRangeOfRewardsBiasesNoneThatDrawsPureActions) {
  for (const char* name : {"exp3", "tsallis-inf", "log-barrier", "ix-omd"}) {
    const auto learner = Make(name);
    Random random(1, "noise");
    double share = 0;
    for (int round = 0; round < 40'000; ++round) {
      const double first = learner->Propose().weights[1];
      share += first / 40'000;
      // The first action earns 0.6 with heavy noise, and the second 0.4 for sure.
      learner->Observe(random.Uniform() < first
                           ? Tally{{0, 1, 0}, Eigen::Vector3d(0, 0.6 + 2 * random.Normal(), 0)}
                           : Tally{{0, 0, 1}, Eigen::Vector3d(0, 0, 0.4)});
    }
    EXPECT_GT(share, 0.5) << name;
  }
}

TEST(Learners, HugeNoiseLeavesTheActionsOfTheBanditsLegal) {
  const Game game = RandomGame(5, 4, 1);
  for (const char* name : {"exp3", "tsallis-inf", "log-barrier", "ix-omd", "barrier"}) {
    for (const double noise : {1e3, 1e20, 1e100})
      EXPECT_EQ(Played(game, name, {.rounds = 500, .noise = noise})->round(), 500) << name;
  }
}

TEST(Fixed, PlaysTheCentreOrTheChosenCorner) {
  const Game game = RandomGame(4, 2, 1);
  Match match(game, {.tally_from = 0});
  ASSERT_TRUE(PlayInProcess(match, {"fixed:corner=3", "fixed"}).ok());
  EXPECT_EQ(match.board().mean_action(Seat::kRow), Vector::Unit(4, 2));
  EXPECT_EQ(match.board().mean_action(Seat::kColumn), Eigen::Vector2d(0.5, 0.5));
}

TEST(LongLearners, AnyTwoMeetOnAnySetsUnderNoiseAndTightLimits) {
  const std::vector<SampleSet> samples = SampleSets(2);
  Random random(1, "any two");
  const auto pick = [&](const Entry& learner) {
    return samples[random() % (learner.sets < Entry::Sets::kAny ? 2 : samples.size())];
  };
  for (const Entry& row : Catalog()) {
    for (const Entry& column : Catalog()) {
      for (const Rules& rules :
           {Rules{.rounds = 1500, .tally_from = 700},
            Rules{.rounds = 500, .tally_from = 0, .noise = 1e6},
            Rules{.rounds = 500, .max_message_bytes = 300, .max_blocks_in_flight = 1}}) {
        const PerSeat<SampleSet> sets = {pick(row), pick(column)};
        const Game game = GameOn(sets.row, sets.column, random);
        Match match(game, rules);
        EXPECT_EQ(PlayInProcess(match, {row.name, column.name}), absl::OkStatus())
            << row.name << " on " << sets.row.name << ", " << column.name << " on "
            << sets.column.name;
      }
    }
  }
}

// Its spanner has no points, so every matrix that is made from that is empty.
TEST(Learners, AllThatTakeAnySetPlayTheOriginAlone) {
  const char* origin = "set = 'ball'\nradius = 0";
  for (const Entry& entry : Catalog()) {
    if (entry.sets < Entry::Sets::kAny) continue;
    const Game game = MakeGame(Matrix::Ones(3, 3), origin, origin);
    Match match(game, {.rounds = 2000, .tally_from = 1000});
    ASSERT_EQ(PlayInProcess(match, {entry.name, entry.name}), absl::OkStatus()) << entry.name;
    EXPECT_EQ(match.trace().back().gap, 0) << entry.name;
  }
}

TEST(Learners, EachIsInTheHelpAndInTheManual) {
  const std::string manual = ReadFile(SADDLE_SOURCE "/docs/learners.md").value();
  for (const Entry& entry : Catalog()) {
    EXPECT_THAT(DescribeLearners(), testing::HasSubstr(absl::StrCat("\n  ", entry.name, "  ")));
    EXPECT_THAT(manual, testing::HasSubstr(absl::StrCat("\n| `", entry.name, "` |")));
  }
}

TEST(Learners, ADrawnPlanThatNoMixtureHoldsPlaysOnPastTallyFrom) {
  const Game game = RandomGame(5, 5, 1);
  EXPECT_EQ(
      Played(game, "oftrl", {.rounds = 5000, .tally_from = 100, .max_mixture_actions = 4})->round(),
      5000);
}

TEST(Learners, OneThatNeedsASimplexSaysSo) {
  const Game game = MakeGame(Matrix::Identity(2, 2), "set = 'ball'");
  Match match(game, {});
  EXPECT_THAT(
      PlayInProcess(match, {"ix-omd", "oftrl"}).ToString(),
      testing::HasSubstr("ix-omd plays only on a simplex, but the row player's set is a ball"));
}

}  // namespace
}  // namespace saddle
