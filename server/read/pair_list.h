// Detects a table in long format, which would otherwise be misread as a payoff matrix.

#ifndef SADDLE_SERVER_READ_PAIR_LIST_H_
#define SADDLE_SERVER_READ_PAIR_LIST_H_

#include <string>
#include <vector>

#include "saddle/server/read/delimited.h"

namespace saddle {

// Refuses a table that has a row for each pair of actions, and says how to pivot it. One that has
// only numbers and no telling header may be a matrix after all, and gets a note.
absl::Status CheckNotPairList(const Text& text, const Delimited& table, Notes& notes);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_PAIR_LIST_H_
