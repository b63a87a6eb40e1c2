#include "saddle/server/read/gambit.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

bool IsSeparator(char c) { return absl::ascii_isspace(c) || c == ','; }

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

absl::Status ConstantSum::Check(size_t line, const OutcomePayoffs& payoffs) {
  const double sum = payoffs.values.row + payoffs.values.column;
  const double error = 1e-12 * payoffs.magnitude;
  const double slack = error + payoffs.rounding;
  const Witness* other = nullptr;
  if (sum + slack < floor_.bound) other = &floor_;
  if (sum - slack > ceiling_.bound) other = &ceiling_;
  if (other != nullptr) {
    const auto show = [](PerSeat<double> pair) {
      return absl::StrFormat("(%.15g, %.15g) add up to %.15g", pair.row, pair.column,
                             pair.row + pair.column);
    };
    return Invalid("the game is not zero-sum or constant-sum: the payoffs ", show(payoffs.values),
                   ", but on line ", other->line, " the payoffs ", show(other->payoffs));
  }
  if (sum - slack > floor_.bound) floor_ = {sum - slack, line, payoffs.values};
  if (sum + slack < ceiling_.bound) ceiling_ = {sum + slack, line, payoffs.values};
  exact_floor_ = std::max(exact_floor_, sum - error);
  exact_ceiling_ = std::min(exact_ceiling_, sum + error);
  return absl::OkStatus();
}

std::optional<Message> ConstantSum::Note(const Text& text) const {
  if (exact_floor_ <= exact_ceiling_) return std::nullopt;
  return MessageAt(
      text.Line(0),
      absl::StrFormat("the two players' payoffs have a constant sum only to the digits "
                      "printed (the sums differ by up to %.2g). Player 1's were used.",
                      exact_floor_ - exact_ceiling_));
}

GambitScanner::GambitScanner(const Text& text) : text_(text), rest_(text.content) { Skip(0); }

void GambitScanner::Skip(size_t bytes) {
  const size_t token_bytes = bytes;
  while (bytes < rest_.size() && IsSeparator(rest_[bytes])) ++bytes;
  // An error at the end of the file belongs on its last token's line.
  line_ += std::ranges::count(rest_.substr(0, bytes == rest_.size() ? token_bytes : bytes), '\n');
  rest_.remove_prefix(bytes);
}

absl::string_view GambitScanner::NextWord() const {
  const auto* end = std::ranges::find_if(
      rest_, [](char c) { return IsSeparator(c) || c == '{' || c == '}' || c == '"'; });
  return rest_.substr(0, end - rest_.begin());
}

absl::Status GambitScanner::Unexpected(absl::string_view what) const {
  if (AtEnd()) return text_.Error(line_, "the file ends where ", what, " should be");
  return text_.Error(line_, "expected ", what, ", but found ",
                     Quoted(rest_.substr(0, std::max<size_t>(NextWord().size(), 1))));
}

bool GambitScanner::Accept(char brace) {
  if (!At(brace)) return false;
  Skip(1);
  return true;
}

absl::Status GambitScanner::Expect(char brace, absl::string_view what) {
  return Accept(brace) ? absl::OkStatus() : Unexpected(what);
}

absl::StatusOr<absl::string_view> GambitScanner::Word(absl::string_view what) {
  const absl::string_view word = NextWord();
  if (word.empty()) return Unexpected(what);
  Skip(word.size());
  return word;
}

absl::StatusOr<std::string> GambitScanner::String(absl::string_view what) {
  if (!At('"')) return Unexpected(what);
  std::string value;
  for (size_t i = 1; i < rest_.size(); ++i) {
    if (rest_[i] == '"') {
      Skip(i + 1);
      return value;
    }
    if (rest_.substr(i, 2) == "\\\"" || rest_.substr(i, 2) == "\\\\") ++i;
    value += rest_[i];
  }
  return text_.Error(line_, "a quote opens here and never closes");
}

absl::StatusOr<std::string> GambitScanner::OptionalString() {
  return At('"') ? String("") : std::string();
}

absl::StatusOr<uint64_t> GambitScanner::Whole(absl::string_view what) {
  uint64_t value = 0;
  if (!absl::SimpleAtoi(NextWord(), &value)) return Unexpected(what);
  Skip(NextWord().size());
  return value;
}

absl::StatusOr<double> GambitScanner::Number(absl::string_view what, double& rounding) {
  const size_t line = line_;
  ASSIGN_OR_RETURN(const absl::string_view word, Word(what));
  absl::StatusOr<double> value = ParsePayoff(word);
  if (!value.ok()) return text_.Error(line, "expected ", what, ": ", value.status().message());
  rounding += Rounding(word);
  return value;
}

absl::StatusOr<std::vector<std::string>> GambitScanner::Strings(absl::string_view what,
                                                                size_t limit) {
  if (!Accept('{')) return Unexpected(absl::StrCat("a list of ", what));
  std::vector<std::string> strings;
  while (!Accept('}')) {
    if (strings.size() == limit) {
      return text_.Error(line_, "the list of ", what, " is past the limit of ", limit);
    }
    ASSIGN_OR_RETURN(strings.emplace_back(), String("a quoted name or }"));
  }
  return strings;
}

absl::StatusOr<OutcomePayoffs> GambitScanner::Pair() {
  OutcomePayoffs payoffs;
  for (const Seat seat : kSeats) {
    double rounding = 0;
    ASSIGN_OR_RETURN(
        const double value,
        Number(seat == Seat::kRow ? "player 1's payoff" : "player 2's payoff", rounding));
    payoffs.Add(seat, value, rounding);
  }
  return payoffs;
}

absl::StatusOr<OutcomePayoffs> GambitScanner::BracedPair() {
  ASSIGN_OR_RETURN(OutcomePayoffs payoffs, Pair());
  RETURN_IF_ERROR(Expect('}', "} after the two players' payoffs"));
  return payoffs;
}

absl::StatusOr<std::string> GambitScanner::Prologue(absl::string_view format,
                                                    absl::string_view version) {
  for (const absl::string_view word : {format, version, absl::string_view("R")}) {
    if (NextWord() != word && !(word == "R" && NextWord() == "D")) {
      return Unexpected(absl::StrCat("the heading ", format, " ", version, " R"));
    }
    Skip(word.size());
  }
  ASSIGN_OR_RETURN(std::string title, String("the game's title"));
  const size_t line = line_;
  ASSIGN_OR_RETURN(const auto players, Strings("players", 1000));
  if (players.size() != 2) {
    return text_.Error(line, "the game has ", players.size(),
                       " players; Saddle plays two-player games");
  }
  return title;
}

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
