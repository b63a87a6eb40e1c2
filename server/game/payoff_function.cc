#include "saddle/server/game/payoff_function.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "saddle/server/game/payoff_matrix.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// A call's message then fits half a lane, and the 4 MiB that a gRPC client accepts by default.
constexpr Index kNumbersPerCall = 60'000;
// The survey has all pairs of so many inner points of each set, and of so many extreme ones.
constexpr Index kSurveyedInner = 4;
constexpr Index kSurveyedExtreme = 5;
// A pair is repeated in each of the first so many calls, and then in one of each so many.
constexpr uint64_t kCallsPerRepeat = 16;

bool IsUsable(double payoff) { return std::abs(payoff) <= kMaxPayoff; }

// Whether they all are numbers of single precision, and some need more than half of its digits.
bool HasSinglePrecision(absl::Span<const double> values) {
  const auto is_single = [](double value) { return static_cast<float>(value) == value; };
  const auto is_long = [](double value) {
    int exponent = 0;
    const double digits = std::ldexp(std::frexp(value, &exponent), 16);
    return digits != std::floor(digits);
  };
  return std::ranges::all_of(values, is_single) && std::ranges::any_of(values, is_long);
}

// `table` has a column of a seat's rewards for each action of its opponent. This is the median over
// the columns of a measure of their spread, or infinite if that exceeds `least` in none of them.
double MedianSpread(const Matrix& table, double (*measure)(absl::Span<const double>),
                    double least = 0) {
  std::vector<double> spreads;
  for (const auto& column : table.colwise()) {
    std::vector<double> rewards;
    std::ranges::copy_if(column, std::back_inserter(rewards), IsUsable);
    if (std::isfinite(TypicalSpread(rewards)) && measure(rewards) > least)
      spreads.push_back(measure(rewards));
  }
  std::ranges::sort(spreads);
  return spreads.empty() ? HUGE_VAL : spreads[(spreads.size() - 1) / 2];
}

double WholeSpread(absl::Span<const double> rewards) {
  return std::ranges::max(rewards) - std::ranges::min(rewards);
}

}  // namespace

PayoffFunction::PayoffFunction(const Game& game, PayoffProgram& program, size_t replicas)
    : game_(game),
      program_(program),
      domains_{Domain(game.sides.row.description), Domain(game.sides.column.description)},
      pairs_per_call_(kNumbersPerCall /
                      (game.sides.row.set->dimension() + game.sides.column.set->dimension())),
      askers_(pairs_per_call_ + 1),
      evaluations_(1 + replicas) {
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
  Survey();
  if (failure_) throw PayoffError(*failure_);
  for (const Seat seat : kSeats) rewards[seat].resize(count);
  for (Index first = 0; first < count; first += pairs_per_call_)
    Call(first, std::min(pairs_per_call_, count - first), write, rewards, handle);
}

// These pairs are no part of the play, so a payoff that is no number does not end it. A huge payoff
// at one extreme point of a set spreads to all inner points, and not to the other extreme ones.
void PayoffFunction::Survey() {
  if (std::exchange(is_surveyed_, true)) return;
  PerSeat<Index> extremes;
  for (const Seat seat : kSeats) {
    extremes[seat] =
        std::min(kSurveyedExtreme, domains_[seat].samples().cols() - Domain::kInnerSamples);
  }
  constexpr Index kInnerPairs = kSurveyedInner * kSurveyedInner;
  const auto write = [&](Index i, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) -> Index {
    const bool is_inner = i < kInnerPairs;
    const auto [column, row] =
        is_inner ? std::div(i, kSurveyedInner) : std::div(i - kInnerPairs, extremes.row);
    // Sets that are alike have the same samples, and equal actions may be a special case.
    x = domains_.row.samples().col(row + (is_inner ? 0 : Domain::kInnerSamples));
    y = domains_.column.samples().col(column + (is_inner ? kSurveyedInner : Domain::kInnerSamples));
    return -1;
  };
  PerSeat<Vector> rewards;
  try {
    Evaluate(kInnerPairs + extremes.row * extremes.column, write, rewards,
             [](Index, const PayoffError&) {});
  } catch (const PayoffError&) {
    return;
  }
  for (const Seat seat : kSeats) {
    Matrix inner = rewards[seat].head(kInnerPairs).reshaped(kSurveyedInner, kSurveyedInner);
    Matrix outer =
        rewards[seat].tail(extremes.row * extremes.column).reshaped(extremes.row, extremes.column);
    if (seat == Seat::kColumn) {
      inner.transposeInPlace();
      outer.transposeInPlace();
    }
    sizes_[seat] = inner.array().isFinite().select(inner.cwiseAbs(), 0).maxCoeff();
    const double whole = MedianSpread(inner, WholeSpread);
    // Points that are all but extreme may differ this much where the extreme ones would not.
    const double typical =
        MedianSpread(outer, TypicalSpread, std::isinf(whole) ? 0 : 1e-10 * whole);
    variations_[seat] =
        WithoutOutliers(whole, std::min(typical, MedianSpread(inner, TypicalSpread)));
    if (std::isinf(variations_[seat])) variations_[seat] = sizes_[seat] > 0 ? sizes_[seat] : 1;
    if (HasSinglePrecision(surveyed_[seat])) precision_ = std::numeric_limits<float>::epsilon();
  }
}

void PayoffFunction::Call(Index first, Index count, PairWriter write, PerSeat<Vector>& rewards,
                          FaultHandler handle) {
  for (Index i = 0; i < count; ++i) {
    Eigen::Ref<Vector> x = pairs_.row.col(i);
    Eigen::Ref<Vector> y = pairs_.column.col(i);
    askers_[i] = write(first + i, x, y);
  }
  for (const Seat seat : kSeats) {
    domains_[seat].Confine(pairs_[seat].leftCols(count));
    if (repeat_) pairs_[seat].col(count) = repeat_->actions[seat];
  }
  Ask(count);
  const std::optional<Repeat> repeat = std::exchange(repeat_, std::nullopt);

  ++calls_;
  if (calls_ < kCallsPerRepeat || calls_ % kCallsPerRepeat == 0) {
    const auto place = static_cast<Index>((calls_ + calls_ / kCallsPerRepeat) % count);
    repeat_ = {{pairs_.row.col(place), pairs_.column.col(place)},
               {payoffs_.row[place], payoffs_.column[place]},
               askers_[place]};
  }
  const bool is_survey = askers_[0] < 0;
  for (const Seat seat : kSeats) {
    rewards[seat].segment(first, count) = payoffs_[seat].head(count) / game_.scale;
    if (is_survey)
      std::ranges::copy_if(payoffs_[seat], std::back_inserter(surveyed_[seat]), IsUsable);
  }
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
  // The survey may take several calls, and only then is it known how close two answers should be.
  if (repeat && !is_survey) CheckRepeat(*repeat, count);
}

void PayoffFunction::Ask(Index count) {
  if (repeat_) askers_[count++] = repeat_->replica;
  const absl::Status status =
      program_.Evaluate({{pairs_.row.data(), pairs_.row.rows(), count},
                         {pairs_.column.data(), pairs_.column.rows(), count}},
                        payoffs_);
  if (absl::IsUnavailable(status) || absl::IsOutOfRange(status))
    Fail(PayoffError(std::string(status.message()), status.code()));
  for (Index i = 0; i < count; ++i) ++evaluations_[1 + askers_[i]];
  if (!status.ok()) {
    Fail(PayoffError(
        absl::StrCat(status.message(), ". It was asked about ",
                     count > 1 ? absl::StrCat(count, " pairs, of which the first is ") : "",
                     ShowPair(0)),
        status.code()));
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
    const double size = std::max(std::abs(before), sizes_[seat] * game_.scale);
    if (!IsUsable(before) || std::abs(now - before) <= tolerance * size) continue;
    Fail(PayoffError(absl::StrCat(
        "gave two answers, ", Exact(before), " and ", Exact(now), ", for ", ShowPair(place),
        ". Each payoff must depend on its own pair alone, and not on chance, on the other pairs of "
        "a call or on earlier calls. For random payoffs, return the mean and use the option "
        "noise")));
  }
}

}  // namespace saddle
