// Regrets, time averages and coins, against direct computation.

#include <cmath>
#include <map>

#include "gtest/gtest.h"
#include "saddle/common/base/protocol.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"
#include "saddle/tests/support/statistics.h"

namespace saddle {
namespace {

v1::Block DrawsBlock(uint64_t first_round, const Matrix& actions,
                     const std::vector<double>& weights, uint64_t rounds) {
  v1::Block block = MixtureBlock(first_round, actions, weights, rounds);
  *block.mutable_draws() = v1::Mixture(block.mixture());
  return block;
}

Matrix SomePoints(const ActionSet& set, Index count, Random& random) {
  Matrix points(set.dimension(), count);
  for (auto point : points.colwise()) point = RandomPoint(set, random);
  return points;
}

// Short and long, of few and many actions, new or the same as before, with and without blends.
TEST(Scores, OfDrawsEqualThoseOfTheChoicesThatThePlayersAreTold) {
  constexpr uint64_t kRounds = 200'000;
  Random random(1, "draws");
  const Matrix matrix = RandomMatrix(3, 4, random);
  const Game game = MakeGame(matrix, "set = 'ball'");
  PerSeat<std::vector<v1::Block>> blocks;
  PerSeat<std::vector<Matrix>> action_lists;
  for (const Seat seat : kSeats) {
    for (uint64_t round = 0; round < kRounds;) {
      const bool same = round > 0 && random() % 2 == 0;
      Matrix action_list =
          same ? action_lists[seat].back()
               : SomePoints(*game.sides[seat].set, random() % 5 == 0 ? 300 : 4, random);
      const uint64_t length = std::array{1, 70, 9000}[random() % 3];
      v1::Block block = DrawsBlock(
          round, action_list,
          std::vector(action_list.cols(), 1.0 / static_cast<double>(action_list.cols())), length);
      if (same) {
        block.clear_actions();
        block.set_same_actions(true);
      } else if (random() % 2 == 0) {
        while (block.actions_size() > 1)
          block.mutable_anchors()->AddAllocated(block.mutable_actions()->ReleaseLast());
        block.mutable_blends()->set_weight(0.25);
        const Matrix anchors = action_list.rightCols(action_list.cols() - 1).rowwise().reverse();
        action_list.rightCols(anchors.cols()) =
            (0.25 * anchors).colwise() + 0.75 * action_list.col(0);
      }
      blocks[seat].push_back(block);
      action_lists[seat].push_back(action_list);
      round += length;
    }
  }
  Match match(game, {.rounds = kRounds});
  const auto answers = PlayBlocks(match, blocks);
  PerSeat<Matrix> played = {Matrix(3, kRounds), Matrix(4, kRounds)};
  PerSeat<std::vector<double>> paid;
  for (const Seat seat : kSeats) {
    for (size_t i = 0; i < answers[seat].size(); ++i) {
      const v1::Rewards& answer = answers[seat][i].rewards();
      const size_t width = ChoiceBytes(action_lists[seat][i].cols());
      for (int round = 0; round < answer.rewards_size(); ++round) {
        uint32_t choice = 0;
        std::memcpy(&choice, &answer.choices()[width * round], width);
        played[seat].col(std::ssize(paid[seat])) = action_lists[seat][i].col(choice);
        paid[seat].push_back(answer.rewards(round));
      }
    }
  }
  const Vector payoffs = played.row.cwiseProduct(matrix * played.column).colwise().sum();
  EXPECT_LT((game.scale * Eigen::Map<Vector>(paid.row.data(), kRounds) - payoffs).norm(), 1e-11);
  EXPECT_LT((game.scale * Eigen::Map<Vector>(paid.column.data(), kRounds) + payoffs).norm(), 1e-11);
  for (size_t i = 0; i < match.trace().size(); i += 37) {
    const TraceRow& row = match.trace()[match.trace().size() - 1 - i];
    const auto rounds = static_cast<Index>(row.round);
    const double earned = payoffs.head(rounds).sum();
    const double best = (matrix * played.column.leftCols(rounds).rowwise().sum()).norm();
    const double worst =
        (matrix.transpose() * played.row.leftCols(rounds).rowwise().sum()).minCoeff();
    EXPECT_NEAR(row.row_regret, best - earned, 1e-6);
    EXPECT_NEAR(row.column_regret, earned - worst, 1e-6);
    EXPECT_NEAR(row.average_gap, (best - worst) / static_cast<double>(rounds), 1e-11);
    EXPECT_EQ(row.rounds_paid_singly, row.round);
  }
}

TEST(Scores, InAggregateEqualThoseOfTheTallies) {
  const Matrix matrix{{7, 4, 5}, {3, 6, 9}};
  const Game game = MakeGame(matrix);
  constexpr uint64_t kRounds = 1'000'000'000'000;
  Match match(game, {.rounds = kRounds, .tally_from = 0});
  const auto answers =
      PlayBlocks(match, {{MixtureBlock(0, Matrix::Identity(2, 2), {0.9, 0.1}, kRounds)},
                         {MixtureBlock(0, Matrix::Identity(3, 3), {0.2, 0.3, 0.5}, kRounds)}});
  const v1::Tallies& row = answers.row.at(0).tallies();
  const v1::Tallies& column = answers.column.at(0).tallies();
  const auto counts = [](const v1::Tallies& tallies) -> Vector {
    return Eigen::Map<const Eigen::VectorX<uint64_t>>(tallies.counts().data(),
                                                      tallies.counts_size())
        .cast<double>();
  };
  const double earned =
      game.shift * kRounds + game.scale * (row.reward_sums(0) + row.reward_sums(1));
  EXPECT_NEAR(match.trace().back().row_regret, (matrix * counts(column)).maxCoeff() - earned, 0.1);
  EXPECT_NEAR(match.trace().back().column_regret,
              earned - (matrix.transpose() * counts(row)).minCoeff(), 0.1);
}

// The row player holds one action. The column player's two give it the rewards 0.5 and −0.75, so it
// wins a round with chance 0.6·0.75 + 0.4·0.125 = 0.5 exactly, and a round of the first with 0.75.
TEST(Coins, HaveOneLawSinglyAndInAggregateAndPayTheSeatsOppositely) {
  constexpr int kRounds = 20;
  constexpr uint64_t kStart = 100'000;  // Rows of the trace are far apart there.
  const Game game = GameFrom("g.toml", "matrix = [[0.5, -0.75]]\npayoff_bound = 1");
  std::map<std::pair<int, int>, double> law = {{{0, 0}, 1}};  // Wins against each action.
  for (int round = 0; round < kRounds; ++round) {
    std::map<std::pair<int, int>, double> next;
    for (const auto& [wins, mass] : law) {
      next[wins] += 0.5 * mass;
      next[{wins.first + 1, wins.second}] += 0.45 * mass;
      next[{wins.first, wins.second + 1}] += 0.05 * mass;
    }
    law = next;
  }
  for (const bool singly : {true, false}) {
    Match match(game, {.tally_from = 0, .feedback = Feedback::kBernoulli, .seed = 1});
    PlayBlocks(match, {{MixtureBlock(0, Vector::Ones(1), {1}, kStart)},
                       {MixtureBlock(0, Vector::Unit(2, 0), {1}, kStart)}});
    std::map<std::pair<int, int>, int> seen;
    for (int trial = 0; trial < 10'000; ++trial) {
      const auto answers = PlayBlocks(
          match,
          {{(singly ? DrawsBlock : MixtureBlock)(match.round(), Vector::Ones(1), {1}, kRounds)},
           {MixtureBlock(match.round(), Matrix::Identity(2, 2), {0.6, 0.4}, kRounds)}});
      const v1::Tallies& column = answers.column.at(0).tallies();
      const auto wins = [&](int i) {
        return static_cast<int>((static_cast<double>(column.counts(i)) - column.reward_sums(i)) /
                                2);
      };
      ++seen[{wins(0), wins(1)}];
      double won = singly ? 0 : answers.row[0].tallies().reward_sums(0);
      for (const double reward : answers.row[0].rewards().rewards()) {
        ASSERT_EQ(std::abs(reward), 1);
        won += reward;
      }
      ASSERT_EQ(won, 2 * (wins(0) + wins(1)) - kRounds);
    }
    EXPECT_TRUE(FitsDistribution(seen, law)) << singly;
    EXPECT_EQ(match.trace().back().gap, 1.25);  // Scores never see the coins.
    EXPECT_NEAR(match.trace().back().row_regret, 0, 1e-6);
  }
}

}  // namespace
}  // namespace saddle
