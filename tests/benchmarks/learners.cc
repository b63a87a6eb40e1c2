// The figures of docs/learners.md. Matches are played in one process, which gives the traces of
// `saddle match` without the wait for the network.
//
//   learner_figures [turns] [noise] [rivals]

#include <algorithm>
#include <iostream>
#include <vector>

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

void PrintTurns(const Path& folder) {
  const Measure rounds = [](const Match& match) {
    return std::vector{RoundsToStayBelow(match, 1e-3), RoundsToStayBelow(match, 1e-5)};
  };
  std::cout << "turns: rounds after which the scaled gap stays below 1e-3 and 1e-5, up to 1e8\n";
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
  std::vector<double> figures = GapsAt({1e10, 1e14, 1e18}, match.Headline().field)(match);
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

void PrintRivals() {
  std::cout << "\nrandom 10 x 10: the scaled gap of the means at 1e5, 1e6 and 1e7 rounds\n";
  for (const char* learner : {"batched-sampled", "log-barrier", "a2l-omwu", "ix-omd"}) {
    PrintRow(learner, RandomGames(10), learner, {.rounds = 10'000'000},
             GapsAt({1e5, 1e6, 1e7}, &TraceRow::mean_gap));
  }
  for (const char* learner : {"exp3", "one-point", "one-point:pull=0"}) {
    PrintRow(learner, RandomGames(10), learner, {.rounds = 1'000'000},
             GapsAt({1e5, 1e6}, &TraceRow::mean_gap));
  }
}

}  // namespace
}  // namespace saddle

int main(int argc, char** argv) {
  for (const std::string_view part : std::vector(argv + 1, argv + argc)) {
    if (part == "turns" || part == "noise" || part == "rivals") continue;
    std::cerr << "unknown part " << part << "; the parts are turns, noise and rivals\n";
    return 2;
  }
  std::cout << "Median (worst) of " << saddle::kSeeds
            << " random games with entries uniform on (-1, 1).\n\n";
  const auto wanted = [&](std::string_view part) {
    return argc == 1 || std::find(argv + 1, argv + argc, part) != argv + argc;
  };
  if (wanted("turns")) saddle::PrintTurns("../shared/games");
  if (wanted("noise")) saddle::PrintNoise();
  if (wanted("rivals")) saddle::PrintRivals();
}
