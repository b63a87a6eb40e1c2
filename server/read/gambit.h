// What Gambit's two formats share, and the reader of its strategic form.

#ifndef SADDLE_SERVER_READ_GAMBIT_H_
#define SADDLE_SERVER_READ_GAMBIT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "saddle/common/seat.h"
#include "saddle/server/read/constant_sum.h"
#include "saddle/server/text/text.h"

namespace saddle {

// The tokens of Gambit's .nfg and .efg formats: braces, quoted strings and bare words. Blanks, line
// breaks and commas only separate them. Each `what` names the expected token in an error.
class GambitScanner {
 public:
  explicit GambitScanner(const Text& text);

  bool AtEnd() const { return rest_.empty(); }
  bool At(char start) const { return !rest_.empty() && rest_[0] == start; }
  // Where the next token is.
  size_t line() const { return line_; }

  bool Accept(char brace);
  absl::Status Expect(char brace, absl::string_view what);
  absl::StatusOr<absl::string_view> Word(absl::string_view what);
  absl::StatusOr<std::string> String(absl::string_view what);
  // Empty if no string comes next.
  absl::StatusOr<std::string> OptionalString();
  absl::StatusOr<uint64_t> Whole(absl::string_view what);
  // Adds the number's Rounding to `rounding`.
  absl::StatusOr<double> Number(absl::string_view what, double& rounding);

  // { "a" "b" ... }
  absl::StatusOr<std::vector<std::string>> Strings(absl::string_view what, size_t limit);
  // Two numbers; and the same with a closing brace.
  absl::StatusOr<OutcomePayoffs> Pair();
  absl::StatusOr<OutcomePayoffs> BracedPair();
  // NFG 1 R "title" { "player" "player" }; returns the title.
  absl::StatusOr<std::string> Prologue(absl::string_view format, absl::string_view version);

  absl::Status Unexpected(absl::string_view what) const;

 private:
  absl::string_view NextWord() const;
  void Skip(size_t bytes);

  const Text& text_;
  absl::string_view rest_;
  size_t line_ = 1;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_GAMBIT_H_
