// The HTML page of one match, and the template that all pages share.

#ifndef SADDLE_SERVER_RESULTS_PAGE_H_
#define SADDLE_SERVER_RESULTS_PAGE_H_

#include <string>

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

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_PAGE_H_
