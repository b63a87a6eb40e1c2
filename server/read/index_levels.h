// Recognises the header of a table that pandas wrote with a MultiIndex.

#ifndef SADDLE_SERVER_READ_INDEX_LEVELS_H_
#define SADDLE_SERVER_READ_INDEX_LEVELS_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/server/read/cells.h"

namespace saddle {

// The top of a table whose labels have several levels, as pandas writes a MultiIndex:
//
//            ,,L,L,R     a row for each level of the columns' labels
//            ,,1,2,1
//   side,speed,,,        the names of the rows' levels, if they have any
//          L,1,4,1,6
struct IndexLevels {
  // Nothing for a table with one header row and one column of labels, or fewer.
  static absl::StatusOr<std::optional<IndexLevels>> Find(const Text& text, const Delimited& table);

  absl::Span<const Record> titles;
  absl::Span<const Record> header;
  absl::Span<const Record> body;
  size_t label_columns = 0;
  std::vector<std::string> column_labels;
};

// One cell's label; or for several, the tuple that Python shows.
std::string JoinLevels(Cells levels);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_INDEX_LEVELS_H_
