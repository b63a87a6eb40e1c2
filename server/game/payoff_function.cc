#include "saddle/server/game/payoff_function.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "saddle/server/game/range.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// A call's message then fits half a lane, and the 4 MiB that a gRPC client accepts by default.
constexpr Index kNumbersPerCall = 60'000;
constexpr Index kSurveyedPairs = 8;
// A pair is repeated in each of the first so many calls, and then in one of each so many.
constexpr uint64_t kCallsPerRepeat = 16;

bool IsUsable(double payoff) { return std::abs(payoff) <= kMaxPayoff; }

// Whether they all are numbers of single precision, and some need more than half of its digits.
bool HasSinglePrecision(const Vector& values) {
  const auto is_long = [](double value) {
    int exponent = 0;
    const double digits = std::ldexp(std::frexp(value, &exponent), 16);
    return digits != std::floor(digits);
  };
  return values.cast<float>().cast<double>() == values && std::ranges::any_of(values, is_long);
}

}  // namespace

PayoffFunction::PayoffFunction(const Game& game, PayoffProgram& program)
    : game_(game),
      program_(program),
      domains_{Domain(game.sides.row.description), Domain(game.sides.column.description)},
      pairs_per_call_(kNumbersPerCall /
                      (game.sides.row.set->dimension() + game.sides.column.set->dimension())) {
  for (const Seat seat : kSeats)
    pairs_[seat].resize(game.sides[seat].set->dimension(), pairs_per_call_ + 1);
}

void PayoffFunction::Throw(Index /*pair*/, const PayoffError& error) { throw error; }

void PayoffFunction::Fail(const PayoffError& error) { throw failure_.emplace(error); }

std::string PayoffFunction::ShowPair(Index place) const {
  const auto show = [&](Seat seat) {
    return ShowNumbers(absl::MakeConstSpan(&pairs_[seat](0, place), pairs_[seat].rows()), 15, 24);
  };
  return absl::StrCat("x = ", show(Seat::kRow), ", y = ", show(Seat::kColumn));
}

void PayoffFunction::Evaluate(Index count, PairWriter write, PerSeat<Vector>& rewards,
                              FaultHandler handle) {
  if (failure_) throw PayoffError(*failure_);
  if (calls_ == 0) Survey();
  for (const Seat seat : kSeats) rewards[seat].resize(count);
  for (Index first = 0; first < count; first += pairs_per_call_)
    Call(first, std::min(pairs_per_call_, count - first), write, rewards, handle);
}

// The payoffs of the pairs that are played may all cancel, and so tell nothing of the size of their
// rounding errors. These pairs lie well inside the sets. They are no part of the play, so a payoff
// that is no number does not end it.
void PayoffFunction::Survey() {
  const auto point = [&](Seat seat, Index index, double weight) -> Vector {
    const Matrix& points = domains_[seat].basis().points;
    return (1 - weight) * domains_[seat].centre() + weight * points.col(index % points.cols());
  };
  const auto pair = [&](Index i) {
    const double weight = 1 / std::sqrt(static_cast<double>(i) + 1.3);
    return PerSeat<Vector>{point(Seat::kRow, i, weight),
                           point(Seat::kColumn, i + (i + 1) / 2, 0.9 * weight)};
  };
  const auto write = [&](Index i, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
    const PerSeat<Vector> actions = pair(i);
    x = actions.row;
    y = actions.column;
  };
  PerSeat<Vector> rewards = {Vector(kSurveyedPairs), Vector(kSurveyedPairs)};
  precision_ = std::numeric_limits<double>::epsilon();
  Call(0, kSurveyedPairs, write, rewards, [](Index, const PayoffError&) {});
  for (const Seat seat : kSeats) {
    const Eigen::ArrayXd values = rewards[seat];
    const double highest = values.isFinite().select(values, -HUGE_VAL).maxCoeff();
    const double lowest = values.isFinite().select(values, HUGE_VAL).minCoeff();
    typical_size_ = std::max({typical_size_, highest, -lowest});
    typical_variation_ = std::max(typical_variation_, highest - lowest);
    if (HasSinglePrecision(payoffs_[seat])) precision_ = std::numeric_limits<float>::epsilon();
  }
  if (typical_variation_ == 0) typical_variation_ = typical_size_;

  for (const Seat seat : kSeats) {
    if (seat == Seat::kColumn && is_zero_sum()) break;
    for (const Index first : {0, 3})
      resolution_ = std::max(resolution_, FindResolution(seat, pair(first), pair(first + 1)));
  }
}

// A function that rounds its results is a staircase, on which a short finite difference is exactly
// zero. This finds the height of a stair between two pairs. It zooms in on the smallest change each
// time, so a kink or a single jump is not taken for rounding.
double PayoffFunction::FindResolution(Seat seat, const PerSeat<Vector>& from,
                                      const PerSeat<Vector>& to) {
  constexpr Index kParts = 16;
  double start = 0;
  double height = 0;
  PerSeat<Vector> rewards;
  for (double width = 1.0 / kParts; width > std::numeric_limits<double>::epsilon() / 2;) {
    const auto write = [&](Index i, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
      const double share = start + width * static_cast<double>(i);
      x = from.row + share * (to.row - from.row);
      y = from.column + share * (to.column - from.column);
    };
    Evaluate(kParts + 1, write, rewards, [](Index, const PayoffError&) {});
    const Eigen::ArrayXd changes =
        (rewards[seat].tail(kParts) - rewards[seat].head(kParts)).cwiseAbs();
    Index part = 0;
    const double smallest = (changes > 0).select(changes, HUGE_VAL).minCoeff(&part);
    if (std::isinf(smallest)) break;
    height = smallest;
    start += width * static_cast<double>(part);
    width /= kParts;
  }
  return height;
}

void PayoffFunction::Call(Index first, Index count, PairWriter write, PerSeat<Vector>& rewards,
                          FaultHandler handle) {
  for (Index i = 0; i < count; ++i) {
    Eigen::Ref<Vector> x = pairs_.row.col(i);
    Eigen::Ref<Vector> y = pairs_.column.col(i);
    write(first + i, x, y);
  }
  for (const Seat seat : kSeats) {
    domains_[seat].Confine(pairs_[seat].leftCols(count));
    if (repeat_) pairs_[seat].col(count) = repeat_->actions[seat];
  }
  Ask(repeat_ ? count + 1 : count);
  const std::optional<Repeat> repeat = std::exchange(repeat_, std::nullopt);

  ++calls_;
  if (calls_ < kCallsPerRepeat || calls_ % kCallsPerRepeat == 0) {
    const auto place = static_cast<Index>((calls_ + calls_ / kCallsPerRepeat) % count);
    repeat_ = {{pairs_.row.col(place), pairs_.column.col(place)},
               {payoffs_.row[place], payoffs_.column[place]}};
  }
  for (const Seat seat : kSeats)
    rewards[seat].segment(first, count) = payoffs_[seat].head(count) / game_.scale;
  for (Index i = 0; i < count; ++i) {
    if (IsUsable(payoffs_.row[i]) && IsUsable(payoffs_.column[i])) continue;
    const Seat seat = IsUsable(payoffs_.row[i]) ? Seat::kColumn : Seat::kRow;
    const double payoff = payoffs_[seat][i];
    handle(first + i,
           PayoffError(absl::StrCat(
               "returned ", std::isnan(payoff) ? "NaN" : absl::StrCat(payoff),
               is_zero_sum() ? "" : absl::StrCat(" for the ", SeatName(seat), " player"), " at ",
               ShowPair(i), "; it must return a finite number at every pair of the two sets",
               std::isfinite(payoff) ? ", of size at most 1e100" : "")));
  }
  if (repeat) CheckRepeat(*repeat, count);
}

void PayoffFunction::Ask(Index count) {
  const absl::Status status =
      program_.Evaluate({{pairs_.row.data(), pairs_.row.rows(), count},
                         {pairs_.column.data(), pairs_.column.rows(), count}},
                        payoffs_);
  if (absl::IsUnavailable(status)) Fail(PayoffError(std::string(status.message())));
  if (!status.ok()) {
    Fail(PayoffError(
        absl::StrCat(status.message(), ". It was asked about ",
                     count > 1 ? absl::StrCat(count, " pairs, of which the first is ") : "",
                     ShowPair(0)),
        absl::IsCancelled(status)));
  }
  const bool is_zero_sum = payoffs_.column.size() == 0;
  if (is_zero_sum_.value_or(is_zero_sum) != is_zero_sum) {
    Fail(PayoffError(absl::StrCat(
        "returned a payoff for each player in one call, and for the row player alone in another, "
        "at ",
        ShowPair(0))));
  }
  is_zero_sum_ = is_zero_sum;
  if (is_zero_sum) payoffs_.column = -payoffs_.row;
}

// A matrix product may round a row in one way or another, depending on where the row lies.
void PayoffFunction::CheckRepeat(const Repeat& repeat, Index place) {
  const double tolerance = std::max(1e-9, 1e3 * precision_);
  for (const Seat seat : kSeats) {
    const double before = repeat.payoffs[seat];
    const double now = payoffs_[seat][place];
    const double size = std::max(std::abs(before), typical_size_ * game_.scale);
    if (!IsUsable(before) || std::abs(now - before) <= tolerance * size) continue;
    Fail(PayoffError(absl::StrCat(
        "gave two answers, ", Exact(before), " and ", Exact(now), ", for ", ShowPair(place),
        ". Each payoff must depend on its own pair alone, and not on chance, on the other pairs of "
        "a call or on earlier calls. For random payoffs, return the mean and use the option "
        "noise")));
  }
}

}  // namespace saddle
