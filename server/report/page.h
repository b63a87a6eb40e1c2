// Embeds a report's data in the self-contained HTML page that draws it.

#ifndef SADDLE_SERVER_REPORT_PAGE_H_
#define SADDLE_SERVER_REPORT_PAGE_H_

#include <string>

#include "saddle/server/text/json.h"

namespace saddle {

// The files of page/ as one HTML document, with a placeholder for the data.
const char* PageTemplate();

// Four significant digits are plenty for most plots, and short in a page.
double Rounded(double value, int digits = 4);

// A self-contained page that shows `data`.
std::string RenderPage(const Json& data);

}  // namespace saddle

#endif  // SADDLE_SERVER_REPORT_PAGE_H_
