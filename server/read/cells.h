// Splits a CSV or similar file into cells, finds its delimiter, and tells labels from numbers.

#ifndef SADDLE_SERVER_READ_CELLS_H_
#define SADDLE_SERVER_READ_CELLS_H_

#include <initializer_list>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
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

// What the cells of a table look like, for telling labels from payoffs.

using Cells = absl::Span<const Cell>;

// They refer to the labels.
std::vector<Cell> AsCells(absl::Span<const std::string> labels);

// In any letter case.
bool IsOneOf(const Cell& cell, std::initializer_list<absl::string_view> words);

bool IsNumeric(const Cell& cell);
// Neither a number nor what programs write for a missing one.
bool IsText(const Cell& cell);
bool IsWord(const Cell& cell);
// A word that may be a mistyped payoff: "5k", "€3", "True", or the letter O for a zero.
bool ResemblesPayoff(const Cell& cell);
// Some text, and no number.
bool AreNames(Cells cells);

// Whether the cells are `first`, `first` + 1, and so on; and the same from 0 or from 1.
bool CountFrom(int first, Cells cells);
bool Count(Cells cells);

// The top left cell, where it shows that the first row and column are labels.
bool IsCorner(const Cell& cell);
// Whether the top left cell says what the rows are, and so is no action's name.
bool NamesTheRows(const Cell& cell);

// Whether a row is a title or a header of words. A row of numbers with a typo in it is not.
bool IsProse(Cells cells);

// One cell's label; or for several, the tuple that Python shows.
std::string JoinLevels(Cells levels);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_CELLS_H_
