// The command `saddle report`, which makes an HTML report from stored results.

#ifndef SADDLE_SERVER_RESULTS_REPORT_COMMAND_H_
#define SADDLE_SERVER_RESULTS_REPORT_COMMAND_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace saddle {

// `saddle report`. Each folder holds a match, or folders that do. Returns the exit status.
absl::StatusOr<int> RunReport(const std::vector<std::string>& folders, const std::string& out);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_REPORT_COMMAND_H_
