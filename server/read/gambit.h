// What Gambit's two formats share: their tokens, and the check that the payoffs have a constant
// sum.

#ifndef SADDLE_SERVER_READ_GAMBIT_H_
#define SADDLE_SERVER_READ_GAMBIT_H_

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "saddle/common/seat.h"
#include "saddle/server/game/sequence_form.h"
#include "saddle/server/text/text.h"

namespace saddle {

// What the two players get from one outcome, as a file gives it.
struct OutcomePayoffs {
  // Adds to one seat's payoff a number that may be off by `rounding`.
  void Add(Seat seat, double value, double value_rounding) {
    values[seat] += value;
    magnitude += std::abs(value);
    rounding += value_rounding;
  }

  PerSeat<double> values;
  // Over all the numbers that were added up: their sizes, and their roundings.
  double magnitude = 0;
  double rounding = 0;
};

// Checks that every outcome's two payoffs have the same sum, to the digits that are printed.
class ConstantSum {
 public:
  // The error says which two outcomes disagree, but not in which file.
  absl::Status Check(size_t line, const OutcomePayoffs& payoffs);

  // If the sums agree only thanks to their rounding.
  std::optional<Message> Note(const Text& text) const;

 private:
  struct Witness {
    double bound;
    size_t line = 0;
    PerSeat<double> payoffs = {};
  };

  // The constant lies between these.
  Witness floor_{-HUGE_VAL};
  Witness ceiling_{HUGE_VAL};
  // Likewise, if the numbers are exact.
  double exact_floor_ = -HUGE_VAL;
  double exact_ceiling_ = HUGE_VAL;
};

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

// Gambit's extensive form, for two players with perfect recall whose payoffs have a constant sum.
absl::StatusOr<GameTree> ReadEfg(const Text& text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_GAMBIT_H_
