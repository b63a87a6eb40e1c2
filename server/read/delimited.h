// Splits a CSV or similar file into cells, and finds its delimiter.

#ifndef SADDLE_SERVER_READ_DELIMITED_H_
#define SADDLE_SERVER_READ_DELIMITED_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/server/text/text.h"

namespace saddle {

// A line of a table, or several if a quoted cell spans them.
struct Record {
  size_t line;
  absl::string_view text;
};

struct Cell {
  // With doubled quotes made single.
  std::string Label() const;
  // Empty, or a dash of any kind.
  bool IsBlank() const;

  // Without the quotes and blanks around it.
  absl::string_view text;
  bool quoted = false;
  // It ends in "%", in a table whose payoffs do not.
  bool percentage_is_label = false;
};

// A text cut into records and cells. It refers to the text.
class Delimited {
 public:
  // Finds the delimiter: a tab, a semicolon, a comma, or runs of blanks.
  static absl::StatusOr<Delimited> Create(const Text& text);

  // ' ' stands for runs of blanks.
  char delimiter() const { return delimiter_; }
  // Those with a cell that is not empty.
  const std::vector<Record>& records() const { return records_; }
  const std::vector<Record>& comments() const { return comments_; }

  // Without the empty columns to the left of the whole table, and the empty cells at the end.
  // Stops a little past kMaxMatrixSide.
  std::vector<Cell> Cells(const Record& record) const;
  // Their number, with the empty cells at the end.
  size_t WrittenCells(const Record& record) const;

 private:
  char delimiter_ = ',';
  size_t margin_ = 0;
  bool percentages_ = true;
  std::vector<Record> records_;
  std::vector<Record> comments_;
};

// Whether this is a number with either decimal mark.
bool IsNumber(absl::string_view text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_DELIMITED_H_
