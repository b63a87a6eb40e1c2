// A payoff matrix with the names of its rows and columns, and the readers that return one.

#ifndef SADDLE_SERVER_READ_LABELLED_MATRIX_H_
#define SADDLE_SERVER_READ_LABELLED_MATRIX_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/common/seat.h"
#include "saddle/server/text/text.h"

namespace saddle {

struct LabelledMatrix {
  Matrix values;
  // Each is empty, or has an entry per row or column.
  PerSeat<std::vector<std::string>> labels;
  std::string title;
  Notes notes;
};

// A .csv, .tsv or .txt file, as docs/games.md describes them.
absl::StatusOr<LabelledMatrix> ReadTable(const Text& text);

// NumPy's .npy format, versions 1 to 3.
absl::StatusOr<LabelledMatrix> ReadNpy(absl::string_view name, absl::string_view bytes,
                                       bool allows_nan = false);

// Gambit's strategic form, for two players whose payoffs have a constant sum.
absl::StatusOr<LabelledMatrix> ReadNfg(const Text& text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_LABELLED_MATRIX_H_
