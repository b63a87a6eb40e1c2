// The figures of docs/learners.md. Matches are played in one process, which gives the traces of
// `saddle match` without the wait for the network.
//
//   learner_figures [turns] [noise] [sampled] [outliers] [costs]

#include <algorithm>
#include <iostream>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "saddle/server/read/read_game.h"
#include "saddle/tests/support/in_process.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

constexpr int kSeeds = 20;

using Games = std::vector<Game>;
using Measure = std::function<std::vector<double>(const Match&)>;

Games RandomGames(Index size) {
  Games games;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    Random random(seed, "figures");
    games.push_back(Game::Create({Side::Simplex(size).value(), Side::Simplex(size).value()},
                                 RandomMatrix(size, size, random)));
  }
  return games;
}

// Prints the median of each measure over the games, and the worst if there are several.
void PrintRow(const std::string& title, const Games& games, const std::string& learner, Rules rules,
              const Measure& measure) {
  std::vector<std::vector<double>> columns;
  for (const Game& game : games) {
    ++rules.seed;
    Match match(game, rules);
    if (const absl::Status status = PlayInProcess(match, {learner, learner}); !status.ok()) {
      std::cerr << status << "\n";
    }
    const std::vector<double> values = measure(match);
    columns.resize(values.size());
    for (size_t i = 0; i < values.size(); ++i) columns[i].push_back(values[i]);
  }
  std::cout << absl::StrFormat("%-46s", title);
  for (std::vector<double>& column : columns) {
    std::ranges::sort(column);
    const double median = (column[column.size() / 2] + column[(column.size() - 1) / 2]) / 2;
    std::cout << absl::StrFormat(
        "%12.3g%-11s", median, column.size() > 1 ? absl::StrFormat(" (%.3g)", column.back()) : "");
  }
  std::cout << "\n" << std::flush;
}

void PrintTurns() {
  const Path folder = "../shared/games";
  const Measure rounds = [](const Match& match) {
    return std::vector{RoundsToStayBelow(match, 1e-3), RoundsToStayBelow(match, 1e-5)};
  };
  std::cout << "\nturns: rounds after which the scaled gap stays below 1e-3 and 1e-5, up to 1e8\n";
  const Rules rules{.rounds = 100'000'000, .tally_from = 0};
  for (const Index size : {10, 100}) {
    PrintRow(absl::StrFormat("random %d x %d", size, size), RandomGames(size), "turns", rules,
             rounds);
  }
  for (const char* name :
       {"oneill.nfg", "kuhn_poker.efg", "soccer.txt", "rrps_bots.csv", "leduc_poker.efg"}) {
    absl::StatusOr<Game> game = ReadGame(folder / name);
    if (!game.ok()) continue;
    Games games;
    games.push_back(*std::move(game));
    PrintRow(name, games, "turns", rules, rounds);
  }
}

// The worst gap over the later half of each of these numbers of rounds.
Measure GapsAt(const std::vector<double>& rounds, double TraceRow::* gap) {
  return [=](const Match& match) {
    std::vector<double> gaps(rounds.size());
    std::ranges::transform(rounds, gaps.begin(),
                           [&](double at) { return WorstGap(match, at, gap); });
    return gaps;
  };
}

std::vector<double> LongRun(const Match& match) {
  std::vector<double> figures = GapsAt({1e10, 1e14, 1e18}, match.board().Watched().field)(match);
  figures.push_back(std::log10(figures[2] / figures[0]) / 8);
  return figures;
}

void PrintNoise() {
  std::cout << "\nthe scaled gap at 1e10, 1e14 and 1e18 rounds, and the slope from the first to "
               "the last\n";
  const auto print = [](const std::string& learner, Index size, const Rules& rules,
                        const char* feedback) {
    PrintRow(absl::StrFormat("%s, %d x %d, %s", learner, size, size, feedback), RandomGames(size),
             learner, rules, LongRun);
  };
  const Rules noisy = {.tally_from = 0, .noise = 0.01};
  for (const char* learner : {"batched", "oftrl-noisy:noise=0.01", "oftrl-noisy", "oftrl"})
    print(learner, 10, noisy, "noise 0.01");
  print("batched", 30, noisy, "noise 0.01");
  print("batched", 10, {.tally_from = 0, .noise = 0.5}, "noise 0.5");
  print("batched", 10, {.tally_from = 0, .feedback = Feedback::kBernoulli}, "bernoulli");
  for (const char* learner : {"batched", "oftrl", "batched-sampled", "a2l-omwu"})
    print(learner, 10, {.tally_from = 0}, "exact");
  print("batched-sampled", 30, {.tally_from = 0}, "exact");
}

Games Repeat(int count, const std::function<Game(Random&)>& make) {
  Games games;
  for (int seed = 1; seed <= count; ++seed) {
    Random random(seed, "more figures");
    games.push_back(make(random));
  }
  return games;
}

std::string RandomBox(Index size, Random& random) {
  const Vector lower = RandomMatrix(size, 1, random);
  const Vector upper = lower.array() + 1.1 + 0.9 * RandomMatrix(size, 1, random).array();
  return absl::StrCat("set = 'box'\nlower = ", ToTomlList(lower), "\nupper = ", ToTomlList(upper));
}

std::vector<double> ShortRun(const Match& match) {
  std::vector<double> figures = GapsAt({1e10, 1e14}, match.board().Watched().field)(match);
  figures.push_back(std::log10(figures[1] / figures[0]) / 4);
  return figures;
}

constexpr Rules kShortRun = {.rounds = 100'000'000'000'000, .tally_from = 0};

void PrintSampled() {
  std::cout << "\nbatched-sampled: the scaled gap at 1e10 and 1e14 rounds, and the slope\n";
  const auto print = [](const std::string& title, int count,
                        const std::function<Game(Random&)>& make) {
    PrintRow(title, Repeat(count, make), "batched-sampled", kShortRun, ShortRun);
  };
  for (const char* path : {"examples/kuhn.efg", "examples/blotto.toml", "examples/lookout.toml"}) {
    print(path, kSeeds, [&](Random&) { return ReadGame(path).value(); });
  }
  for (const char* set : {"set = 'budget'\ntotal = 3", "set = 'box'\nlower = -1\nupper = 1"}) {
    print(absl::StrCat("8 x 6, ", absl::CEscape(set)), kSeeds,
          [&](Random& random) { return MakeGame(RandomMatrix(8, 6, random), set, set); });
  }
  print("8 x 6, random boxes", kSeeds, [](Random& random) {
    const std::string row = RandomBox(8, random);
    const std::string column = RandomBox(6, random);
    return MakeGame(RandomMatrix(8, 6, random), row, column);
  });
}

Game WinRatesWithAnOutlier(Random& random) {
  const auto size = static_cast<Index>(6 + random() % 7);
  const Matrix upper = (20 * RandomMatrix(size, size, random))
                           .array()
                           .round()
                           .matrix()
                           .triangularView<Eigen::Upper>();
  Matrix rates = (upper - upper.transpose()).array() + 50;
  rates(0, 1) *= 100;
  rates(1, 0) = 100 - rates(0, 1);
  return MakeGame(rates);
}

void PrintOutliers() {
  std::cout << "\nwin rates with one cell 100 times too large: the scaled mean_gap at 1e18\n";
  for (const char* learner : {"batched", "batched-sampled"}) {
    PrintRow(learner, Repeat(kSeeds, WinRatesWithAnOutlier), learner, {.tally_from = 0},
             GapsAt({1e18}, &TraceRow::mean_gap));
  }
}

void PrintCosts() {
  std::cout << "\n6 x 8 with costs: the scaled mean_gap at two numbers of rounds, and the slope\n";
  for (const char* cost : {"cost = {entropy = 0.1}", "cost = {quadratic = 0.5}"}) {
    const auto print = [&](const char* learner, double first, double last, double noise = 0) {
      const Games games = Repeat(
          5, [&](Random& random) { return MakeGame(RandomMatrix(6, 8, random), cost, cost); });
      PrintRow(absl::StrFormat("%s, noise %g, %s", learner, noise, cost), games, learner,
               {.rounds = static_cast<uint64_t>(last), .tally_from = 0, .noise = noise},
               [&](const Match& match) {
                 std::vector<double> figures = GapsAt({first, last}, &TraceRow::mean_gap)(match);
                 figures.push_back(std::log(figures[1] / figures[0]) / std::log(last / first));
                 return figures;
               });
    };
    for (const char* learner : {"batched", "oftrl", "batched-sampled"}) print(learner, 1e10, 1e14);
    print("batched", 1e10, 1e14, 0.1);
    print("turns", 1e3, 1e6);
    for (const char* learner : {"barrier", "one-point"}) print(learner, 1e3, 1e5);
  }
}

}  // namespace
}  // namespace saddle

int main(int argc, char** argv) {
  const std::map<std::string, void (*)()> parts = {{"turns", saddle::PrintTurns},
                                                   {"noise", saddle::PrintNoise},
                                                   {"sampled", saddle::PrintSampled},
                                                   {"outliers", saddle::PrintOutliers},
                                                   {"costs", saddle::PrintCosts}};
  const std::set<std::string> wanted(argv + 1, argv + argc);
  for (const std::string& name : wanted) {
    if (parts.contains(name)) continue;
    std::cerr << "unknown part " << name << "; the top of " << __FILE__ << " lists them\n";
    return 2;
  }
  std::cout << "Median (worst) over the games or seeds. Random entries are uniform on (-1, 1).\n";
  for (const auto& [name, print] : parts) {
    if (wanted.empty() || wanted.contains(name)) print();
  }
}
