#ifndef SADDLE_TESTS_SUPPORT_SAMPLES_H_
#define SADDLE_TESTS_SUPPORT_SAMPLES_H_

#include <string>
#include <vector>

#include "saddle/common/random.h"
#include "saddle/server/game/game.h"

namespace saddle {

// Throws if the file is refused.
Game GameFrom(const std::string& file_name, const std::string& content);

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

// Entries uniform on (−1, 1).
Matrix RandomMatrix(Index rows, Index columns, Random& random);

// Standard normal entries.
Vector RandomVector(Index size, Random& random);

// A mean of a few oracle answers.
Vector RandomPoint(const ActionSet& set, Random& random);

struct SampleSet {
  std::string name;
  v1::ActionSet description;
  // Known from how the set was built.
  Index span;
};

// Every kind, with flat, repeated, far-off and badly scaled cases. Their numbers depend on the
// seed.
std::vector<SampleSet> SampleSets(uint64_t seed);

std::unique_ptr<ActionSet> Build(const v1::ActionSet& description);
v1::ActionSet DescribeSet(Index dimension, const std::string& lines);

}  // namespace saddle

#endif  // SADDLE_TESTS_SUPPORT_SAMPLES_H_
