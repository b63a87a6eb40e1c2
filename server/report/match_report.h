// The HTML report of a single match.

#ifndef SADDLE_SERVER_REPORT_MATCH_REPORT_H_
#define SADDLE_SERVER_REPORT_MATCH_REPORT_H_

#include <string>

#include "saddle/server/results/stored.h"

namespace saddle {

// The page of one match, whose trace.csv and path.csv are in `folder`.
absl::StatusOr<std::string> MatchReport(const StoredResult& result, const Path& folder);

}  // namespace saddle

#endif  // SADDLE_SERVER_REPORT_MATCH_REPORT_H_
