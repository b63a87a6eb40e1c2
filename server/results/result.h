// Builds the text of result.json.

#ifndef SADDLE_SERVER_RESULTS_RESULT_H_
#define SADDLE_SERVER_RESULTS_RESULT_H_

#include <map>
#include <string>
#include <vector>

#include "saddle/server/match/scoreboard.h"
#include "saddle/server/results/caveats.h"

namespace saddle {

// What a result records beside the match itself.
struct ResultMetadata {
  PerSeat<std::string> players;
  // The shell line that plays the match again.
  std::string command;
  double seconds = 0;
  PerSeat<Declaration> declarations;
  PerSeat<const Records*> records;
  // The number of lines in each table that has been written, by its file's name.
  std::map<std::string, size_t> lines = {};
};

// The text of result.json, for a match that has ended. docs/matches.md lists its keys.
std::string ResultJson(const Scoreboard& board, const ResultMetadata& metadata);

// Its trace, in what the results count.
std::vector<TraceRow> CountedTrace(const Scoreboard& board);

// How a sequence-form action plays at one information set.
struct Behavior {
  const InformationSet* where;
  // The probability that the player's own moves lead here.
  double reach;
  // Uniform where `reach` is zero.
  Vector probabilities;
};

// Empty unless the side is a tree.
std::vector<Behavior> ToBehavior(const Side& side, const Vector& action);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_RESULT_H_
