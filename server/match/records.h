// Holds the records that a player sends at the end of a match: numbers of its own, to be stored.

#ifndef SADDLE_SERVER_MATCH_RECORDS_H_
#define SADDLE_SERVER_MATCH_RECORDS_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "saddle/server/match/rules.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// The figures that one player has sent of its own, for all replicas.
struct Records {
  absl::Status Add(const v1::Record& record, const Rules& rules);

  std::vector<std::string> names;
  // By the round of a row, and then the index of a name: a value for each replica.
  std::map<uint64_t, std::map<size_t, std::vector<double>>> rows;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_RECORDS_H_
