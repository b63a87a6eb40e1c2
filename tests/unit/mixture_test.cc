// Mixtures must have the distribution of playing round by round.

#include <cmath>
#include <numeric>

#include "gtest/gtest.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"
#include "saddle/tests/support/statistics.h"

namespace saddle {
namespace {

using Outcome = std::vector<int>;

// Each block is played at these rounds, after both seats have held still. Trace rows are far apart
// there, so that they do not cut the overlaps short.
constexpr uint64_t kStart = 100'000;

std::vector<v1::Block> Mixtures(
    const std::vector<std::pair<double, uint64_t>>& chances_and_lengths) {
  std::vector<v1::Block> blocks;
  uint64_t round = kStart;
  for (const auto& [chance, length] : chances_and_lengths) {
    blocks.push_back(MixtureBlock(round, Matrix::Identity(2, 2), {chance, 1 - chance}, length));
    round += length;
  }
  return blocks;
}

// Repeats 40 rounds in which the row player draws its first action with chance 0.3, and compares
// with the law of (how often it did, how often the column player's first action met it), which is
// worked out one round at a time.
void ExpectLawOfSingleRounds(const std::vector<v1::Block>& column,
                             const std::vector<double>& column_chances) {
  std::map<Outcome, double> law = {{{0, 0}, 1}};
  for (const double chance : column_chances) {
    std::map<Outcome, double> next;
    for (const auto& [before, mass] : law) {
      next[before] += 0.7 * mass;
      next[{before[0] + 1, before[1]}] += 0.3 * (1 - chance) * mass;
      next[{before[0] + 1, before[1] + 1}] += 0.3 * chance * mass;
    }
    law = next;
  }
  const Game game = MakeGame(Matrix{{1, 0}, {-1, -1}});
  Match match(game, {.tally_from = 0, .seed = 1});
  const v1::Block hold = MixtureBlock(0, Vector::Unit(2, 0), {1}, kStart);
  PlayBlocks(match, {{hold}, {hold}});
  PerSeat<std::vector<v1::Block>> blocks = {Mixtures({{0.3, 40}}), column};
  std::map<Outcome, int> seen;
  for (int trial = 0; trial < 20'000; ++trial) {
    const v1::Tallies tallies = PlayBlocks(match, blocks).row.at(0).tallies();
    ++seen[{static_cast<int>(tallies.counts(0)),
            static_cast<int>(std::lround(tallies.reward_sums(0)))}];
    for (const Seat seat : kSeats) {
      for (v1::Block& block : blocks[seat]) block.set_first_round(block.first_round() + 40);
    }
  }
  EXPECT_TRUE(FitsDistribution(seen, law));
}

TEST(Mixture, AgainstOneThatLinesUp) {
  ExpectLawOfSingleRounds(Mixtures({{0.6, 40}}), std::vector(40, 0.6));
}

// Two overlaps are long enough to be drawn as counts, and one is drawn round by round.
TEST(Mixture, AgainstSeveralThatDoNotLineUp) {
  std::vector chances(40, 0.9);
  std::fill_n(chances.begin(), 21, 0.5);
  std::fill_n(chances.begin(), 18, 0.2);
  ExpectLawOfSingleRounds(Mixtures({{0.2, 18}, {0.5, 3}, {0.9, 19}}), chances);
}

TEST(Mixture, AgainstASequence) {
  std::vector<uint32_t> choices(40, 1);
  std::vector chances(40, 0.0);
  std::fill_n(choices.begin(), 15, 0);
  std::fill_n(chances.begin(), 15, 1);
  ExpectLawOfSingleRounds({SequenceBlock(kStart, Matrix::Identity(2, 2), choices)}, chances);
}

// Rewards are 1 on the diagonal and −1 elsewhere, so the tallies show the diagonal's joint counts.
void ExpectMultinomialMoments(Index size, uint64_t rounds, int trials) {
  const Game game = MakeGame(Matrix::Identity(size, size));
  std::vector<double> weights(size, 0.5 / static_cast<double>(size - 1));
  weights[0] = 0.5;
  Match match(game, {.tally_from = 0, .seed = 1});
  std::vector<double> margins;
  std::vector<double> cells;
  const auto score = [&](double count, double p) {
    return (count - static_cast<double>(rounds) * p) /
           std::sqrt(static_cast<double>(rounds) * p * (1 - p));
  };
  for (int trial = 0; trial < trials; ++trial) {
    const v1::Block block =
        MixtureBlock(match.round(), Matrix::Identity(size, size), weights, rounds);
    const auto answers = PlayBlocks(match, {{block}, {block}});
    const v1::Tallies& row = answers.row.at(0).tallies();
    const v1::Tallies& column = answers.column.at(0).tallies();
    ASSERT_EQ(std::accumulate(row.counts().begin(), row.counts().end(), uint64_t{0}), rounds);
    ASSERT_EQ(std::accumulate(column.counts().begin(), column.counts().end(), uint64_t{0}), rounds);
    const int i = trial % static_cast<int>(size);
    const double met = (row.reward_sums(i) + static_cast<double>(row.counts(i))) / 2;
    ASSERT_EQ(met, (static_cast<double>(column.counts(i)) - column.reward_sums(i)) / 2);
    margins.push_back(score(static_cast<double>(column.counts(0)), 0.5));
    cells.push_back(score(met, weights[i] * weights[i]));
  }
  EXPECT_TRUE(HasNormalMoments(margins));
  EXPECT_TRUE(HasNormalMoments(cells));
}

TEST(Mixture, JointCountsHaveTheRightMomentsAtAHundredTrillionRounds) {
  ExpectMultinomialMoments(3, 100'000'000'000'000, 9000);
}

TEST(LongMixture, JointCountsHaveTheRightMomentsInALargeTable) {
  ExpectMultinomialMoments(70, 1'000'000'000, 1500);
}

TEST(Noise, HasTheStatedSizeInSequencesAndTalliesAndIsDrawnApartForEachSeat) {
  constexpr int kSamples = 20'000;
  const Game game = MakeGame(Matrix{{4, -4}});
  const double sigma = 0.5 / game.scale;
  Match match(game, {.tally_from = 0, .noise = 0.5, .seed = 1});
  const std::vector<uint32_t> zeros(kSamples, 0);
  const auto singly = PlayBlocks(match, {{SequenceBlock(0, Vector::Ones(1), zeros)},
                                         {SequenceBlock(0, Vector::Unit(2, 0), zeros)}});
  std::vector<double> single;
  std::vector<double> together;
  std::vector<double> tallied;
  for (int i = 0; i < kSamples; ++i) {
    const double reward = singly.row[0].rewards().rewards(i);
    single.push_back((reward - 1) / sigma);
    together.push_back((reward + singly.column[0].rewards().rewards(i)) / (sigma * std::sqrt(2)));
    const auto answers = PlayBlocks(
        match, {{MixtureBlock(match.round(), Vector::Ones(1), {1}, 1'000'000)},
                {MixtureBlock(match.round(), Matrix::Identity(2, 2), {1, 0}, 1'000'000)}});
    tallied.push_back((answers.row[0].tallies().reward_sums(0) - 1e6) / (sigma * 1e3));
    ASSERT_EQ(answers.column[0].tallies().reward_sums(1), 0);
  }
  EXPECT_TRUE(HasNormalMoments(single));
  EXPECT_TRUE(HasNormalMoments(together));
  EXPECT_TRUE(HasNormalMoments(tallied));
  EXPECT_EQ(match.trace().back().gap, 8);  // Scores never see the noise.
}

}  // namespace
}  // namespace saddle
