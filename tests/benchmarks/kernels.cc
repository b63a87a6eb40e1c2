// The kernels that a match spends its time in.

#include <benchmark/benchmark.h>

#include "saddle/common/geometry/spanner.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/server/match/bulk_sampling.h"
#include "saddle/server/match/reward_table.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// One phase of oftrl on a random matrix game.
struct Phase {
  explicit Phase(Index size)
      : game(Game::Create({Side::Simplex(size).value(), Side::Simplex(size).value()},
                          RandomMatrix(size, size, random))) {
    for (const Seat seat : kSeats) {
      const auto anchors =
          std::make_shared<Anchors>(Anchors{nullptr, Matrix::Identity(size, size), {}});
      action_lists[seat] = std::make_shared<ActionList>(
          ActionList{Vector::Constant(size, 1 / static_cast<double>(size)), anchors, 1e-2});
    }
    weights = Vector::Constant(size + 1, 0.5 / static_cast<double>(size));
    weights[0] = 0.5;
  }

  ScoredActionList Score(Seat seat) const { return {action_lists[seat], game, seat, heartbeat}; }

  Heartbeat heartbeat = [] { return true; };
  Random random{1, "kernels"};
  Game game;
  PerSeat<std::shared_ptr<const ActionList>> action_lists;
  Vector weights;
};

void ScoreAndFillTable(benchmark::State& state) {
  const Phase phase(state.range(0));
  RewardTable table(phase.heartbeat);
  for ([[maybe_unused]] auto turn : state) {
    ScoredActionList row = phase.Score(Seat::kRow);
    ScoredActionList column = phase.Score(Seat::kColumn);
    TightenScores(row, column, phase.heartbeat);
    table.Reset(row, column);
    table.Expect(kMaxRounds, true);
    benchmark::DoNotOptimize(table.whole().data());
  }
  state.SetItemsProcessed(state.iterations() * state.range(0) * state.range(0));
}
BENCHMARK(ScoreAndFillTable)->Arg(30)->Arg(300)->Arg(1000)->UseRealTime();

// The second argument is the number of rounds per cell.
void DrawJointCounts(benchmark::State& state) {
  Phase phase(state.range(0));
  const ScoredActionList row = phase.Score(Seat::kRow);
  const ScoredActionList column = phase.Score(Seat::kColumn);
  RewardTable table(phase.heartbeat);
  table.Reset(row, column);
  table.Expect(kMaxRounds, true);
  const int64_t cells = state.range(0) * state.range(0);
  for ([[maybe_unused]] auto turn : state) {
    benchmark::DoNotOptimize(SampleInBulk({{phase.weights, row.best_response_values()},
                                           {phase.weights, column.best_response_values()}},
                                          {&table.whole(), &table.whole()}, cells * state.range(1),
                                          Feedback::kExact, phase.random, phase.heartbeat));
  }
  state.SetItemsProcessed(state.iterations() * cells);
}
BENCHMARK(DrawJointCounts)->ArgsProduct({{30, 300}, {100, 100'000, 100'000'000}})->UseRealTime();

void DrawRounds(benchmark::State& state) {
  Random random(1, "kernels");
  const ByteCategorical mixture(Vector::LinSpaced(11, 1, 2));
  std::vector<uint8_t> draws(1 << 14);
  for ([[maybe_unused]] auto turn : state) {
    mixture.Fill(random, absl::MakeSpan(draws));
    benchmark::DoNotOptimize(draws.data());
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(draws));
}
BENCHMARK(DrawRounds);

std::unique_ptr<ActionSet> RandomHull(Index dimension, Random& random) {
  return Build(DescribeSet(dimension, "set = 'hull'\nvertices = " +
                                          ToToml(RandomMatrix(4 * dimension, dimension, random))));
}

void SpannerOfHull(benchmark::State& state) {
  Random random(1, "kernels");
  const auto set = RandomHull(state.range(0), random);
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(FindSpanner(*set));
}
BENCHMARK(SpannerOfHull)->Arg(10)->Arg(100);

// The target drifts, as a learner's does, so each search starts warm.
void ProjectOnHull(benchmark::State& state) {
  Random random(1, "kernels");
  const auto set = RandomHull(state.range(0), random);
  Vector target = RandomVector(state.range(0), random);
  for ([[maybe_unused]] auto turn : state) {
    target = 0.9995 * target + 0.03 * RandomVector(state.range(0), random);
    benchmark::DoNotOptimize(set->Project(target));
  }
}
BENCHMARK(ProjectOnHull)->Arg(10)->Arg(100);

}  // namespace
}  // namespace saddle
