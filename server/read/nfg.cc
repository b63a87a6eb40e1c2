// Reads Gambit's .nfg files, which hold a game in strategic form.

#include <utility>

#include "saddle/server/read/gambit.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/limits.h"

namespace saddle {
namespace {

struct Outcome {
  size_t line = 0;
  OutcomePayoffs payoffs;
};

// Each player's strategies are given as a count or as a list of names.
absl::StatusOr<PerSeat<uint64_t>> ReadStrategies(GambitScanner& scanner,
                                                 PerSeat<std::vector<std::string>>& labels) {
  RETURN_IF_ERROR(scanner.Expect('{', "the list of strategies"));
  PerSeat<uint64_t> counts;
  for (const Seat seat : kSeats) {
    if (scanner.At('{')) {
      ASSIGN_OR_RETURN(labels[seat], scanner.Strings("strategies", kMaxMatrixSide));
      counts[seat] = labels[seat].size();
    } else {
      ASSIGN_OR_RETURN(counts[seat], scanner.Whole("a number of strategies"));
    }
  }
  RETURN_IF_ERROR(scanner.Expect('}', "} after the two players' strategies"));
  return counts;
}

// Outcome 0, which pays nothing, comes first.
absl::StatusOr<std::vector<Outcome>> ReadOutcomes(GambitScanner& scanner) {
  std::vector<Outcome> outcomes(1);
  while (!scanner.Accept('}')) {
    if (outcomes.size() > kMaxMatrixCells) return scanner.Unexpected("} at the limit on outcomes");
    Outcome& outcome = outcomes.emplace_back();
    outcome.line = scanner.line();
    RETURN_IF_ERROR(scanner.Expect('{', "an outcome or }"));
    RETURN_IF_ERROR(scanner.OptionalString().status());
    ASSIGN_OR_RETURN(outcome.payoffs, scanner.BracedPair());
  }
  return outcomes;
}

// A cell is two payoffs, or else an index into the outcomes.
absl::StatusOr<Outcome> ReadCell(const Text& text, GambitScanner& scanner,
                                 const std::vector<Outcome>& outcomes) {
  Outcome cell{scanner.line(), {}};
  if (outcomes.empty()) {
    ASSIGN_OR_RETURN(cell.payoffs, scanner.Pair());
    return cell;
  }
  ASSIGN_OR_RETURN(const uint64_t index, scanner.Whole("an outcome's number"));
  if (index >= outcomes.size()) {
    return text.Error(cell.line, "there is no outcome ", index, "; the list has ",
                      outcomes.size() - 1);
  }
  return index == 0 ? cell : outcomes[index];
}

}  // namespace

absl::StatusOr<LabelledMatrix> ReadNfg(const Text& text) {
  GambitScanner scanner(text);
  LabelledMatrix matrix;
  ASSIGN_OR_RETURN(matrix.title, scanner.Prologue("NFG", "1"));
  const size_t line = scanner.line();
  ASSIGN_OR_RETURN(const PerSeat<uint64_t> counts, ReadStrategies(scanner, matrix.labels));
  RETURN_IF_ERROR(At(text.Line(line), CheckMatrixSize(counts.row, counts.column)));
  RETURN_IF_ERROR(scanner.OptionalString().status());
  std::vector<Outcome> outcomes;
  if (scanner.Accept('{')) {
    ASSIGN_OR_RETURN(outcomes, ReadOutcomes(scanner));
  }

  const uint64_t cells = counts.row * counts.column;
  const std::string size =
      absl::StrCat("a ", counts.row, " × ", counts.column, " game has ", cells, " cells");
  std::vector<double> values;  // Grows with the file, whatever size the heading claims.
  ConstantSum sums;
  while (values.size() < cells) {
    if (scanner.AtEnd()) {
      return text.Error(scanner.line(), "too few payoffs: ", size, ", but the file ends after ",
                        values.size());
    }
    ASSIGN_OR_RETURN(const Outcome cell, ReadCell(text, scanner, outcomes));
    if (const absl::Status status = sums.Check(cell.line, cell.payoffs); !status.ok()) {
      return At(text.Line(cell.line), status);
    }
    values.push_back(cell.payoffs.values.row);
  }
  if (!scanner.AtEnd()) {
    return text.Error(scanner.line(), "too many payoffs: ", size, ", but the file goes on");
  }
  if (const auto note = sums.Note(text)) matrix.notes.push_back(*note);
  // Player 1's strategy varies fastest, as a column-major matrix's row does.
  matrix.values = Eigen::Map<const Matrix>(values.data(), static_cast<Index>(counts.row),
                                           static_cast<Index>(counts.column));
  return matrix;
}

}  // namespace saddle
