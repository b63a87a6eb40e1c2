#ifndef SADDLE_TESTS_SUPPORT_SAMPLES_H_
#define SADDLE_TESTS_SUPPORT_SAMPLES_H_

#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "saddle/common/random.h"
#include "saddle/player/learner.h"
#include "saddle/server/game/game.h"

namespace saddle {

// Throws if the file is refused.
Game GameFrom(const std::string& file_name, const std::string& content);

std::vector<std::string> NotesOf(const Game& game);

// The message with which a file is refused, or "accepted".
std::string Refusal(const std::string& file_name, const std::string& content);

// A TOML game. `row` and `column` are the lines of the seats' tables.
std::string TomlGame(const Matrix& matrix, const std::string& row = "",
                     const std::string& column = "");
Game MakeGame(const Matrix& matrix, const std::string& row = "", const std::string& column = "");

// The matrix in payoff units, for sets on which the shift is the all-ones matrix or zero.
Matrix PayoffsOf(const Game& game);

// "[[1, 2], [3, 4]]"
std::string ToToml(const Matrix& rows);

inline std::string ToTomlList(const Vector& numbers) {
  return absl::StrFormat("[%s]", absl::StrJoin(numbers, ", "));
}

// Entries uniform on (−1, 1).
Matrix RandomMatrix(Index rows, Index columns, Random& random);

// Standard normal entries.
Vector RandomVector(Index size, Random& random);

// A mean of a few oracle answers.
Vector RandomPoint(const ActionSet& set, Random& random);

// A column for each.
Matrix WriteOut(const Corners& corners);

// A Gambit tree. Chance deals each player one of `cards`, and the two then move in turn, `depth`
// times in all, seeing each other's moves. Payoffs are uniform on (−1, 1).
Game RandomTree(int cards, int depth, Random& random);

struct SampleSet {
  std::string name;
  v1::ActionSet description;
  // Known from how the set was built.
  Index span;
};

// Every kind's own example, and flat, repeated, far-off and badly scaled cases. Their numbers
// depend on the seed.
std::vector<SampleSet> SampleSets(uint64_t seed);

// With a RandomMatrix: on two simplices, or on the given sets.
Game RandomGame(Index rows, Index columns, uint64_t seed);
Game GameOn(const SampleSet& row, const SampleSet& column, Random& random);

inline Setting SettingOn(const ActionSet& set, const std::string& kind) {
  return {set, kind, Seat::kRow, Random(1, "setting")};
}

std::unique_ptr<ActionSet> Build(const v1::ActionSet& description);
v1::ActionSet DescribeSet(Index dimension, const std::string& lines);

}  // namespace saddle

#endif  // SADDLE_TESTS_SUPPORT_SAMPLES_H_
