#include "saddle/server/read/constant_sum.h"

#include <algorithm>

#include "absl/strings/str_format.h"

namespace saddle {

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

}  // namespace saddle
