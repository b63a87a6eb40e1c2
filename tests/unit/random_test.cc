#include <cmath>

#include "gtest/gtest.h"
#include "saddle/common/sampling/counts.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/system/secrets.h"
#include "saddle/tests/support/statistics.h"

namespace saddle {
namespace {

constexpr int kSamples = 200'000;

std::vector<int64_t> Binomials(int64_t trials, double p, Random& random) {
  const std::vector<int64_t> batch(50, trials);
  std::vector<int64_t> draws(kSamples);
  Uniforms uniforms(random);
  for (size_t i = 0; i < draws.size(); i += batch.size()) {
    DrawBinomials(batch, p, uniforms, absl::MakeSpan(draws).subspan(i, batch.size()));
  }
  return draws;
}

TEST(Secrets, Sha256MatchesTheStandardsExample) {
  EXPECT_EQ(ToHex(Sha256("abc")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

// Any simple relation, such as an offset or a mask, would leave these bits biased.
TEST(Secrets, OneSeatsSeedSaysNothingOfTheOthersOrTheReferees) {
  constexpr int kSeeds = 2000;
  for (int bit = 0; bit < 53; ++bit) {
    double same_as_opponent = 0;
    double same_as_referee = 0;
    for (uint64_t seed = 0; seed < kSeeds; ++seed) {
      const uint64_t row = DeriveSeed(seed, "row");
      same_as_opponent += static_cast<double>((row ^ DeriveSeed(seed, "column")) >> bit & 1);
      same_as_referee += static_cast<double>((row ^ seed) >> bit & 1);
    }
    EXPECT_NEAR(same_as_opponent, kSeeds / 2.0, kDeviations * std::sqrt(kSeeds / 4.0));
    EXPECT_NEAR(same_as_referee, kSeeds / 2.0, kDeviations * std::sqrt(kSeeds / 4.0));
  }
}

TEST(Secrets, TokensAreLongAndMatchOnlyThemselves) {
  const std::string token = FreshToken();
  EXPECT_EQ(token.size(), 64);
  EXPECT_TRUE(SameToken(token, std::string(token)));
  EXPECT_FALSE(SameToken(token, FreshToken()));
  EXPECT_FALSE(SameToken(token, token.substr(0, 63)));
  EXPECT_FALSE(SameToken(token, ""));
}

TEST(Random, StreamsOfOneSeedAreUncorrelated) {
  Random first(7, "row");
  Random second(7, "column");
  std::vector<double> sums(kSamples);
  for (double& sum : sums) sum = (first.Normal() + second.Normal()) / std::sqrt(2);
  EXPECT_TRUE(HasNormalMoments(sums));
}

// The cells are narrower than most of the ziggurat's wedges, and reach well into its tail.
TEST(Normals, FollowTheDensityOutToFiveDeviations) {
  constexpr int kCellsPerDeviation = 128;
  constexpr int kLast = 5 * kCellsPerDeviation;
  const auto below = [](int cell) {
    if (cell <= -kLast || cell > kLast) return cell > 0 ? 1.0 : 0.0;
    return std::erfc(-cell / (kCellsPerDeviation * std::sqrt(2))) / 2;
  };
  std::map<int, double> law;
  for (int cell = -kLast; cell <= kLast; ++cell) law[cell] = below(cell + 1) - below(cell);
  std::vector<double> values(size_t{20} * kSamples);
  Random random(1, "normals");
  AddNormals(kCellsPerDeviation, random, absl::MakeSpan(values));
  std::map<int, int> seen;
  for (const double value : values)
    ++seen[std::clamp(static_cast<int>(std::floor(value)), -kLast, kLast)];
  EXPECT_TRUE(FitsDistribution(seen, law));
}

TEST(Categorical, FollowsItsWeightsAndNeverDrawsAZero) {
  const Categorical categorical(Vector{{0, 0.5, 0.001, 0, 0.3, 0.199, 0}});
  Random random(1, "categorical");
  std::map<uint32_t, int> seen;
  for (int i = 0; i < kSamples; ++i) ++seen[categorical.Draw(random)];
  EXPECT_TRUE(FitsDistribution(seen, {{1, 0.5}, {2, 0.001}, {4, 0.3}, {5, 0.199}}));
}

// One weight is far smaller than a cell of the table, and one ends exactly where a cell does.
TEST(Categorical, SoDoManyDrawsAtOnceAndSingleOnes) {
  const Vector weights{{0, 0.5, 0.0001, 0, 0.3, 0.1999, 0}};
  const std::map<uint32_t, double> law = {{1, 0.5}, {2, 0.0001}, {4, 0.3}, {5, 0.1999}};
  Random random(1, "categorical");
  std::vector<uint8_t> draws(10 * kSamples + 3);
  ByteCategorical(weights).Fill(random, absl::MakeSpan(draws));
  std::map<uint32_t, int> many;
  std::map<uint32_t, int> single;
  std::map<uint32_t, int> pairs;
  for (const uint8_t draw : draws) ++many[draw];
  for (int i = 0; i < kSamples; ++i) ++single[DrawOne(absl::MakeConstSpan(weights), random)];
  for (size_t i = 1; i < draws.size(); i += 2)
    ++pairs[(draws[i - 1] == 1 ? 2 : 0) + (draws[i] == 1 ? 1 : 0)];
  EXPECT_TRUE(FitsDistribution(many, law));
  EXPECT_TRUE(FitsDistribution(single, law));
  EXPECT_TRUE(FitsDistribution(pairs, {{0, 0.25}, {1, 0.25}, {2, 0.25}, {3, 0.25}}));
}

TEST(Categorical, ASingleDrawFromManyWeightsFollowsThemToo) {
  std::vector<double> weights(43);
  const std::map<uint32_t, double> law = {{0, 0.1}, {7, 0.2}, {8, 0.1}, {25, 0.3}, {41, 0.3}};
  for (const auto& [index, weight] : law) weights[index] = weight;
  Random random(1, "categorical");
  std::map<uint32_t, int> seen;
  for (int i = 0; i < kSamples; ++i) ++seen[DrawOne(weights, random)];
  EXPECT_TRUE(FitsDistribution(seen, law));
}

TEST(Binomial, CertainOutcomesAreExact) {
  Random random(1, "binomial");
  EXPECT_EQ(Binomials(0, 0.3, random).back(), 0);
  EXPECT_EQ(Binomials(999'999'999'999'999'999, 0, random).back(), 0);
  EXPECT_EQ(Binomials(999'999'999'999'999'999, 1, random).back(), 999'999'999'999'999'999);
}

TEST(Binomial, FitsTheExactDistribution) {
  Random random(1, "binomial");
  for (const auto& [trials, p] : {std::pair(1, 0.5),
                                  {7, 0.9},
                                  {20, 0.5},
                                  {1000, 0.0099},
                                  {1000, 0.0101},
                                  {300, 0.75},
                                  {5000, 0.003},
                                  {5000, 0.5},
                                  {100'000, 0.3}}) {
    std::map<int64_t, double> exact;
    for (int k = 0; k <= trials; ++k) {
      exact[k] =
          std::exp(std::lgamma(trials + 1) - std::lgamma(k + 1) - std::lgamma(trials - k + 1) +
                   k * std::log(p) + (trials - k) * std::log1p(-p));
    }
    std::map<int64_t, int> seen;
    for (const int64_t count : Binomials(trials, p, random)) ++seen[count];
    EXPECT_TRUE(FitsDistribution(seen, exact)) << trials << " trials of " << p;
  }
}

TEST(Binomial, HasTheRightMomentsAndLastDigitsAtHugeCounts) {
  Random random(1, "binomial");
  for (const double trials : {1e14, 1e18}) {
    for (const double p : {0.5, 0.3, 1e-6}) {
      std::vector<double> scores;
      std::map<int64_t, int> last_bits;
      for (const int64_t count : Binomials(static_cast<int64_t>(trials), p, random)) {
        scores.push_back((static_cast<double>(count) - trials * p) /
                         std::sqrt(trials * p * (1 - p)));
        ++last_bits[count % 4];
      }
      EXPECT_TRUE(HasNormalMoments(scores)) << trials << " trials of " << p;
      EXPECT_TRUE(FitsDistribution(last_bits, {{0, 0.25}, {1, 0.25}, {2, 0.25}, {3, 0.25}}));
    }
  }
}

TEST(Multinomial, AddsUpAndKeepsATinyWeightBesideALargeOne) {
  Random seeds(1, "multinomial");
  Uniforms random(seeds);
  constexpr int64_t kTrials = 1'000'000'000'000'000'000;
  constexpr int kRepeats = 2000;

  double rare = 0;
  for (int i = 0; i < kRepeats; ++i) {
    std::vector<int64_t> counts(4);
    DrawMultinomials(
        {kTrials}, Vector{{1, 1e-17, 0, 0}}, random,
        [&](Index index, absl::Span<const int64_t> count) { counts[index] = count[0]; });
    ASSERT_EQ(counts[0] + counts[1], kTrials);
    rare += static_cast<double>(counts[1]);
  }
  EXPECT_NEAR(rare, 10 * kRepeats, kDeviations * std::sqrt(10 * kRepeats));
}

}  // namespace
}  // namespace saddle
