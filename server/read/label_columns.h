// Finds the columns of a table that hold labels and not payoffs.

#ifndef SADDLE_SERVER_READ_LABEL_COLUMNS_H_
#define SADDLE_SERVER_READ_LABEL_COLUMNS_H_

#include "saddle/server/read/table_layout.h"

namespace saddle {

// Labels do not always keep to the first column: pandas adds an index each time that a table is
// saved, and some people write them last. This takes such columns out of the payoffs. It refuses a
// column of numbers that may be an index.
absl::Status FindMoreLabels(const Text& text, const Delimited& table, TableLayout& layout);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_LABEL_COLUMNS_H_
