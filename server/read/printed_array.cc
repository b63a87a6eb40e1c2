// Reads a matrix that was pasted from NumPy, Python or MATLAB.

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "saddle/server/read/cells.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

constexpr absl::string_view kPunctuation = "[](),;=*\n";

// Cuts a text into words and single marks. Blanks and comments fall away.
class Tokens {
 public:
  explicit Tokens(absl::string_view text) : rest_(text) { Advance(); }

  // Empty at the end.
  absl::string_view peek() const { return token_; }
  size_t line() const { return line_; }

  bool Accept(absl::string_view token) {
    if (token_ != token) return false;
    Advance();
    return true;
  }

  // A variable, or a function such as np.array.
  bool AcceptName() {
    return !token_.empty() && (absl::ascii_isalpha(token_[0]) || token_[0] == '_') &&
           Accept(token_);
  }

  void SkipLines() {
    while (Accept("\n")) {
    }
  }

  void Advance() {
    if (token_ == "\n") ++line_;
    while (absl::ConsumePrefix(&rest_, " ") || absl::ConsumePrefix(&rest_, "\t") ||
           absl::ConsumePrefix(&rest_, "\u00A0")) {
    }
    if (absl::StartsWith(rest_, "#") || absl::StartsWith(rest_, "%"))
      rest_ = absl::ClippedSubstr(rest_, rest_.find('\n'));
    const auto* end = std::ranges::find_if(
        rest_, [](char c) { return absl::ascii_isblank(c) || absl::StrContains(kPunctuation, c); });
    token_ = rest_.substr(0, std::max<size_t>(end - rest_.begin(), 1));
    token_ = token_.substr(0, token_.find("\u00A0"));
    rest_.remove_prefix(token_.size());
  }

 private:
  absl::string_view rest_;
  absl::string_view token_;
  size_t line_ = 1;
};

// What comes before the numbers, as in "A = np.array(".
struct Opening {
  bool ends_line = false;  // After the "=".
  absl::string_view function;
};

Opening ReadOpening(Tokens& tokens) {
  tokens.SkipLines();
  Opening opening;
  if (Tokens ahead = tokens; ahead.AcceptName() && ahead.Accept("=")) {
    opening.ends_line = ahead.peek() == "\n";
    tokens = ahead;
  }
  if (Tokens ahead = tokens; ahead.AcceptName() && ahead.Accept("(")) {
    opening.function = tokens.peek();
    tokens = ahead;
  }
  tokens.SkipLines();
  return opening;
}

// Unlike np.transpose or np.diag.
bool KeepsEntries(absl::string_view function) {
  const absl::string_view name = function.substr(function.rfind('.') + 1);
  return absl::EndsWith(name, "array") || absl::StartsWith(name, "float") ||
         absl::StartsWith(name, "int") ||
         IsOneOf({name},
                 {"", "Array", "DeviceArray", "matrix", "asmatrix", "mat", "tensor", "as_tensor",
                  "constant", "DataFrame", "double", "single", "sparse", "vstack", "Game"});
}

class ArrayReader {
 public:
  explicit ArrayReader(const Text& text) : text_(text), tokens_(text.content) {}

  absl::StatusOr<LabelledMatrix> Read() {
    if (const absl::string_view function = ReadOpening(tokens_).function; !KeepsEntries(function)) {
      return text_.Error(tokens_.line(), "Saddle does not evaluate ", Quoted(function),
                         "; write the matrix that it returns");
    }
    RETURN_IF_ERROR(tokens_.Accept("[") ? ReadBracketed() : ReadDisplayed());
    const size_t columns = rows_.empty() ? 0 : rows_[0].values.size();
    RETURN_IF_ERROR(At(text_.Line(tokens_.line()), CheckMatrixSize(rows_.size(), columns)));
    LabelledMatrix matrix{Matrix(rows_.size(), columns)};
    for (Index i = 0; i < matrix.values.rows(); ++i) {
      const auto& [line, values] = rows_[i];
      if (values.size() != columns) {
        return text_.Error(line, "this row has ", values.size(), " entries, but the first has ",
                           columns);
      }
      matrix.values.row(i) = Eigen::Map<const Vector>(values.data(), std::ssize(values));
    }
    return matrix;
  }

 private:
  struct Row {
    size_t line;
    std::vector<double> values;
  };

  absl::Status Unexpected(absl::string_view what) const {
    if (tokens_.peek().empty())
      return text_.Error(tokens_.line(), "the array ends where ", what, " should be");
    return text_.Error(tokens_.line(), "expected ", what, " in this array, but found ",
                       Quoted(tokens_.peek()));
  }

  absl::Status ReadEntry(size_t row) {
    if (tokens_.peek() == "...") {
      return text_.Error(
          tokens_.line(),
          "the array was printed with entries left out; write it with numpy.savetxt or numpy.save");
    }
    Tokens ahead = tokens_;  // A list of NumPy's numbers prints as [np.float64(0.5), ...].
    const bool wrapped =
        absl::StartsWith(ahead.peek(), "np.") && ahead.AcceptName() && ahead.Accept("(");
    if (wrapped) tokens_ = ahead;
    if (tokens_.peek().empty()) return Unexpected("a number or ]");
    const absl::StatusOr<double> entry = ParsePayoff(tokens_.peek());
    const absl::Status status = entry.ok() ? CheckPayoff(factor_ * *entry) : entry.status();
    if (!status.ok()) return At(text_.Line(tokens_.line()), status);
    if (row == rows_.size()) rows_.push_back({tokens_.line(), {}});
    rows_[row].values.push_back(factor_ * *entry);
    if (++entries_ > kMaxMatrixCells ||
        std::max(rows_.size(), rows_[row].values.size()) > kMaxMatrixSide) {
      return text_.Error(tokens_.line(), "the array is past the limit of ", kMaxMatrixSide,
                         " rows or columns and ", kMaxMatrixCells, " cells");
    }
    tokens_.Advance();
    return !wrapped || tokens_.Accept(")") ? absl::OkStatus() : Unexpected(")");
  }

  absl::Status ReadBracketed() {
    tokens_.SkipLines();
    RETURN_IF_ERROR(tokens_.peek() == "[" ? ReadLists() : ReadMatlab());
    // What is left of "], dtype=float32)" or "];".
    for (bool call = false; !tokens_.peek().empty(); tokens_.Advance()) {
      const absl::string_view token = tokens_.peek();
      call = token != ")" && (call || token == ",");
      if (token == "[" || !(call || token == ")" || token == ";" || token == "\n"))
        return Unexpected("nothing more");
    }
    return absl::OkStatus();
  }

  // A row may run over several lines.
  absl::Status ReadLists() {
    while (!tokens_.Accept("]")) {
      if (!tokens_.Accept("[")) return Unexpected("[ or ]");
      rows_.push_back({tokens_.line(), {}});
      for (tokens_.SkipLines(); !tokens_.Accept("]"); tokens_.SkipLines()) {
        if (tokens_.peek() == "[")
          return text_.Error(tokens_.line(),
                             "the array has more than the 2 dimensions of a matrix");
        RETURN_IF_ERROR(ReadEntry(rows_.size() - 1));
        tokens_.Accept(",");
      }
      if (rows_.back().values.empty()) return text_.Error(rows_.back().line, "this row is empty");
      tokens_.Accept(",");
      tokens_.SkipLines();
      if (tokens_.peek() == "...") return ReadEntry(0);
    }
    return absl::OkStatus();
  }

  // A semicolon or the end of a line ends a row, unless "..." continues it.
  absl::Status ReadMatlab() {
    for (size_t row = 0; !tokens_.Accept("]");) {
      if (Tokens ahead = tokens_; ahead.Accept("...") && ahead.Accept("\n")) {
        tokens_ = ahead;
      } else if (tokens_.Accept(";") || tokens_.Accept("\n")) {
        row = rows_.size();
      } else {
        RETURN_IF_ERROR(ReadEntry(row));
        tokens_.Accept(",");
      }
    }
    return absl::OkStatus();
  }

  // MATLAB takes out a common factor, as in "1.0e+03 *", and shows a wide matrix in parts, each
  // under a line such as "Columns 1 through 8".
  absl::Status ReadDisplayed() {
    if (Tokens ahead = tokens_; ahead.Accept(ahead.peek()) && ahead.Accept("*")) {
      ASSIGN_OR_RETURN(factor_, At(text_.Line(tokens_.line()), ParsePayoff(tokens_.peek())));
      tokens_ = ahead;
    }
    size_t row = 0;
    for (tokens_.SkipLines(); !tokens_.peek().empty(); tokens_.SkipLines()) {
      const bool heading = tokens_.Accept("Columns") || tokens_.Accept("Column");
      while (!tokens_.peek().empty() && tokens_.peek() != "\n") {
        if (heading) {
          tokens_.Advance();
        } else {
          RETURN_IF_ERROR(ReadEntry(row));
        }
      }
      row = heading ? 0 : row + 1;
    }
    return absl::OkStatus();
  }

  const Text& text_;
  Tokens tokens_;
  double factor_ = 1;
  uint64_t entries_ = 0;
  std::vector<Row> rows_;
};

}  // namespace

// A table's labels may hold brackets too, as in "[0,1)", but each of its rows ends with a number.
bool IsPrintedArray(const Text& text) {
  Tokens tokens(text.content);
  const bool displayed = ReadOpening(tokens).ends_line;
  if (tokens.Accept("[")) {
    tokens.SkipLines();
    if (tokens.peek() == "[") return true;
    Tokens tail(absl::string_view(text.content).substr(text.content.rfind(']') + 1));
    while (tail.Accept(")") || tail.Accept(";") || tail.Accept("\n")) {
    }
    return tail.peek().empty();
  }
  if (!displayed) return false;
  const bool heading = tokens.Accept("Columns");
  const bool number = ParseNumber(tokens.peek()).has_value();
  return number && (heading || text.content.find_first_of(",;") == std::string::npos);
}

absl::StatusOr<LabelledMatrix> ReadPrintedArray(const Text& text) {
  return ArrayReader(text).Read();
}

}  // namespace saddle
