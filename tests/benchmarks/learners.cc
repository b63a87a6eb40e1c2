// The figures of docs/learners.md. Matches are played in one process, which gives the traces of
// `saddle match` without the wait for the network.
//
//   learner_figures [FOLDER OF PUBLIC GAMES]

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
  std::cout << absl::StrFormat("%-26s", title);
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

void PrintNoise() {
  std::cout << "\nrandom 10 x 10 with noise 0.01: the scaled gap at 1e10 and 1e18 rounds\n";
  const Measure gaps = [](const Match& match) {
    return std::vector{WorstGap(match, 1e10, &TraceRow::gap),
                       WorstGap(match, 1e18, &TraceRow::gap)};
  };
  for (const char* learner : {"oftrl", "oftrl-noisy", "oftrl-noisy:noise=0.01"}) {
    PrintRow(learner, RandomGames(10), learner, {.tally_from = 0, .noise = 0.01}, gaps);
  }
}

void PrintRivals() {
  std::cout << "\nrandom 4 x 4: the scaled gap of the means at 1e3 and 1e5 rounds\n";
  const Measure gaps = [](const Match& match) {
    return std::vector{WorstGap(match, 1e3, &TraceRow::mean_gap),
                       WorstGap(match, 1e5, &TraceRow::mean_gap)};
  };
  for (const char* learner :
       {"oftrl", "a2l-omwu", "exp3", "log-barrier", "ix-omd", "one-point", "one-point:pull=0"}) {
    PrintRow(learner, RandomGames(4), learner, {.rounds = 100'000}, gaps);
  }
  std::cout << "\nrandom 4 x 4: the slope of the gap of the means from 1e14 to 1e18 rounds\n";
  const Measure slope = [](const Match& match) {
    return std::vector{std::log10(WorstGap(match, 1e18, &TraceRow::mean_gap) /
                                  WorstGap(match, 1e14, &TraceRow::mean_gap)) /
                       4};
  };
  for (const char* learner : {"oftrl", "a2l-omwu"}) {
    PrintRow(learner, RandomGames(4), learner, {.tally_from = 0}, slope);
  }
}

}  // namespace
}  // namespace saddle

int main(int argc, char** argv) {
  std::cout << "Median (worst) of " << saddle::kSeeds
            << " random games with entries uniform on (-1, 1).\n\n";
  saddle::PrintTurns(argc > 1 ? argv[1] : "../shared/games");
  saddle::PrintNoise();
  saddle::PrintRivals();
}
