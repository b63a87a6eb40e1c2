// Detects a table in long format whose actions have names.

#ifndef SADDLE_SERVER_READ_PAIR_LIST_H_
#define SADDLE_SERVER_READ_PAIR_LIST_H_

#include "saddle/server/read/delimited.h"

namespace saddle {

// Refuses a table that has a row for each pair of named actions, and says how to pivot it.
absl::Status CheckNotPairList(const Text& text, const Delimited& table);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_PAIR_LIST_H_
