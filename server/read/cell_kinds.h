// Classifies the cells of a spreadsheet.

#ifndef SADDLE_SERVER_READ_CELL_KINDS_H_
#define SADDLE_SERVER_READ_CELL_KINDS_H_

#include <initializer_list>

#include "absl/types/span.h"
#include "saddle/server/read/delimited.h"

namespace saddle {

// What the cells of a table look like, for telling labels from payoffs.

using Cells = absl::Span<const Cell>;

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

// Whether a row is a title or a header of words. A row of numbers with a typo in it is not.
bool IsProse(Cells cells);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_CELL_KINDS_H_
