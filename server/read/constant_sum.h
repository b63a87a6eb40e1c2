// Checks that the two players' payoffs in a Gambit file have a constant sum.

#ifndef SADDLE_SERVER_READ_CONSTANT_SUM_H_
#define SADDLE_SERVER_READ_CONSTANT_SUM_H_

#include <cmath>
#include <optional>
#include <string>

#include "saddle/common/seat.h"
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

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_CONSTANT_SUM_H_
