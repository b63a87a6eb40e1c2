// Both engines against a naive referee, on the same seeded play: with a matrix and with a function,
// alone and in a group, in rounds and in steps.

#include <tuple>

#include "gtest/gtest.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

constexpr int kMoves = 10;
constexpr double kProbeWeight = 0.25;
constexpr PerSeat<Index> kSizes = {3, 4};

// What a seat submits for one round or one step: points of its simplex, and their probabilities.
struct Move {
  Matrix points;
  Vector weights;
};
using Moves = std::vector<PerSeat<Move>>;

// The rules of docs/concepts.md on two simplices, with nothing shared and nothing kept.
class NaiveReferee {
 public:
  explicit NaiveReferee(Matrix matrix) : matrix_(std::move(matrix)) {}

  // The row player's payoff.
  double Play(const Vector& x, const Vector& y, double rounds = 1) {
    sums_.row += rounds * x;
    sums_.column += rounds * y;
    earned_ += rounds * x.dot(matrix_ * y);
    rounds_ += rounds;
    return x.dot(matrix_ * y);
  }

  // The row player's payoffs at each seat's point, and then at its probes.
  PerSeat<std::vector<double>> Step(const Vector& x, const Vector& y) {
    const auto probe = [](const Vector& point, Index i) -> Vector {
      return (1 - kProbeWeight) * point + kProbeWeight * Vector::Unit(point.size(), i);
    };
    const double held = Play(x, y, kStepRounds - x.size() - y.size());
    PerSeat<std::vector<double>> payoffs = {{held}, {held}};
    for (Index i = 0; i < x.size(); ++i) payoffs.row.push_back(Play(probe(x, i), y));
    for (Index i = 0; i < y.size(); ++i) payoffs.column.push_back(Play(x, probe(y, i)));
    return payoffs;
  }

  double Gap(const Vector& x, const Vector& y) const {
    return (matrix_ * y).maxCoeff() - (matrix_.transpose() * x).minCoeff();
  }
  double AverageGap() const { return Gap(sums_.row / rounds_, sums_.column / rounds_); }
  double MeanPayoff() const { return earned_ / rounds_; }

 private:
  Matrix matrix_;
  PerSeat<Vector> sums_ = {Vector::Zero(kSizes.row), Vector::Zero(kSizes.column)};
  double earned_ = 0;
  double rounds_ = 0;
};

class Product final : public PayoffProgram {
 public:
  explicit Product(Matrix matrix) : matrix_(std::move(matrix)) {}

  absl::Status Evaluate(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) override {
    payoffs = {pairs.row.cwiseProduct(matrix_ * pairs.column).colwise().sum(), {}};
    return absl::OkStatus();
  }

 private:
  Matrix matrix_;
};

// Pays 1, but for a NaN and a third in single precision in each of its first two calls.
class SinglePrecision final : public PayoffProgram {
 public:
  absl::Status Evaluate(const PerSeat<PointColumns>& pairs, PerSeat<Vector>& payoffs) override {
    payoffs = {Vector::Ones(pairs.row.cols()), {}};
    if (++calls_ <= 2) payoffs.row.head(2) << NAN, 1.0F / 3;
    return absl::OkStatus();
  }

 private:
  int calls_ = 0;
};

// The larger sets take several calls to survey.
TEST(PayoffFunction, KnowsSinglePrecisionBesideNaNAndInAnyCallOfItsSurvey) {
  for (const int dimension : {3, 1500}) {
    const Game game =
        GameFrom("g.toml", absl::StrCat("payoff = 'function'\nrow.dimension = ", dimension,
                                        "\ncolumn.dimension = ", dimension));
    SinglePrecision program;
    PayoffFunction function(game, program, 1);
    function.Survey();
    EXPECT_EQ(function.RoundingError(1), 0x1p-23) << dimension;
  }
}

enum class Players : uint8_t { kOverlapEngine, kLockstepEngine, kGroup };

// Whether the payoff is a function, whether the moves are steps, and what plays them.
class Engines : public testing::TestWithParam<std::tuple<bool, bool, Players>> {
 protected:
  Engines() {
    for (Moves& own : moves_) {
      for (PerSeat<Move>& move : own) move = {MakeMove(Seat::kRow), MakeMove(Seat::kColumn)};
    }
  }

  Move MakeMove(Seat seat) {
    Matrix points = RandomMatrix(kSizes[seat], takes_steps_ ? 1 : 2, random_).cwiseAbs();
    points.array().rowwise() /= points.colwise().sum().array();
    const Vector weights = RandomMatrix(points.cols(), 1, random_).cwiseAbs();
    return {points, weights / weights.sum()};
  }

  // The lockstep engine plays a round of draws, and a step if the match counts steps.
  v1::Block MakeBlock(Seat seat, int time) const {
    v1::Block block;
    block.set_first_round(time * unit_);
    for (Index i = 0; i < moves_[0][time][seat].points.cols(); ++i) {
      auto& coordinates = *block.add_actions()->mutable_coordinates();
      for (const Moves& own : moves_) {
        const Vector point = own[time][seat].points.col(i);
        coordinates.Add(point.begin(), point.end());
      }
    }
    if (takes_steps_) {
      block.mutable_step();
      block.mutable_blends()->set_weight(kProbeWeight);
      block.mutable_blends()->set_corners(true);
      return block;
    }
    v1::Mixture& draws =
        players_ == Players::kOverlapEngine ? *block.mutable_mixture() : *block.mutable_draws();
    draws.set_rounds(1);
    for (const Moves& own : moves_)
      draws.mutable_weights()->Add(own[time][seat].weights.begin(), own[time][seat].weights.end());
    return block;
  }

  // One replica's part of an answer: which point it played, and its rewards.
  std::pair<Index, std::vector<double>> Read(const v1::PlayResponse& answer, size_t replica) const {
    if (answer.has_tallies()) {
      const int choice = answer.tallies().counts(0) == 1 ? 0 : 1;
      return {choice, {answer.tallies().reward_sums(choice)}};
    }
    const auto all = absl::MakeConstSpan(answer.rewards().rewards());
    const auto own = all.subspan(replica * all.size() / moves_.size(), all.size() / moves_.size());
    return {takes_steps_ ? 0 : answer.rewards().choices()[replica], {own.begin(), own.end()}};
  }

  const bool is_function_ = std::get<0>(GetParam());
  const bool takes_steps_ = std::get<1>(GetParam());
  const Players players_ = std::get<2>(GetParam());
  const uint64_t unit_ = takes_steps_ ? kStepRounds : 1;
  Random random_{1, "engines"};
  const Matrix matrix_ = RandomMatrix(kSizes.row, kSizes.column, random_);
  std::vector<Moves> moves_ = std::vector(players_ == Players::kGroup ? 3 : 1, Moves(kMoves));
};

TEST_P(Engines, PayAndScoreAsANaiveRefereeDoes) {
  const Game game =
      is_function_
          ? GameFrom("g.toml", "payoff = 'function'\nrow.dimension = 3\ncolumn.dimension = 4")
          : MakeGame(matrix_);
  std::vector<Match::Replica> replicas;
  for (uint64_t seed = 0; seed < moves_.size(); ++seed) {
    const bool counts_steps = takes_steps_ && players_ != Players::kOverlapEngine;
    replicas.push_back(
        {&game, {.rounds = kMoves * unit_, .counts_steps = counts_steps, .seed = seed}});
  }
  Product program(matrix_);
  Match match(replicas, &program);
  std::vector<NaiveReferee> referees(moves_.size(), NaiveReferee(matrix_));
  const double tolerance = is_function_ ? 1e-7 : 1e-12;  // Finite differences are less exact.
  for (int time = 0; time < kMoves; ++time) {
    const auto answers =
        PlayBlocks(match, {{MakeBlock(Seat::kRow, time)}, {MakeBlock(Seat::kColumn, time)}});
    for (size_t replica = 0; replica < moves_.size(); ++replica) {
      const auto& [row, column] = moves_[replica][time];
      const auto [i, row_rewards] = Read(answers.row.at(0), replica);
      const auto [j, column_rewards] = Read(answers.column.at(0), replica);
      NaiveReferee& naive = referees[replica];
      PerSeat<std::vector<double>> payoffs;
      if (takes_steps_) {
        payoffs = naive.Step(row.points, column.points);
      } else {
        payoffs.row = payoffs.column = {naive.Play(row.points.col(i), column.points.col(j))};
      }
      for (const Seat seat : kSeats) {
        const std::vector<double>& paid = seat == Seat::kRow ? row_rewards : column_rewards;
        ASSERT_EQ(paid.size(), payoffs[seat].size());
        for (size_t k = 0; k < paid.size(); ++k) {
          const double reward = seat == Seat::kRow ? paid[k] : -paid[k];
          EXPECT_NEAR(game.shift + game.scale * reward, payoffs[seat][k], 1e-12);
        }
      }
      const TraceRow& last = match.boards()[replica].trace().back();
      if (last.round != match.round()) continue;
      EXPECT_NEAR(last.mean_gap,
                  naive.Gap(row.points * row.weights, column.points * column.weights), tolerance);
      EXPECT_NEAR(last.average_gap, naive.AverageGap(), tolerance);
      EXPECT_NEAR(last.mean_payoff, naive.MeanPayoff(), 1e-12);
    }
  }
  for (const Scoreboard& board : match.boards())
    EXPECT_EQ(board.trace().back().round, kMoves * unit_);
}

INSTANTIATE_TEST_SUITE_P(EveryKind, Engines,
                         testing::Combine(testing::Bool(), testing::Bool(),
                                          testing::Values(Players::kOverlapEngine,
                                                          Players::kLockstepEngine,
                                                          Players::kGroup)));

}  // namespace
}  // namespace saddle
