// The HTML page of one match, the template that all pages share, and the command `saddle report`.

#ifndef SADDLE_SERVER_RESULTS_PAGE_H_
#define SADDLE_SERVER_RESULTS_PAGE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/text/json.h"

namespace saddle {

// The files of page/ as one HTML document, with a placeholder for the data.
const char* PageTemplate();

// Four significant digits are plenty for most plots, and short in a page.
double Rounded(double value, int digits = 4);

// A self-contained page that shows `data`.
std::string RenderPage(const Json& data);

// The page of one match, whose trace.csv and path.csv are in `folder`.
absl::StatusOr<std::string> MatchReport(const StoredResult& result, const Path& folder);

// `saddle report`. Each folder holds a match, or folders that do. Returns the exit status.
absl::StatusOr<int> RunReport(const std::vector<std::string>& folders, const std::string& out);

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_PAGE_H_
