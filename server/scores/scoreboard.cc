#include "saddle/server/scores/scoreboard.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/exit_status.h"

namespace saddle {

Scoreboard::Scoreboard(const Game& game, const Rules& rules, const Position& position,
                       std::unique_ptr<Scorer> scorer)
    : totals_{{ActionSum(game.sides.row.set->dimension()),
               ActionSum(game.sides.column.set->dimension())}},
      largest_allowed_(game.bound_is_stated
                           ? game.magnitude * (1 + 4 * kMembershipTolerance) / game.scale
                           : HUGE_VAL),
      game_(game),
      rules_(rules),
      position_(position),
      scorer_(std::move(scorer)),
      accuracy_{{{game, Seat::kRow}, {game, Seat::kColumn}}} {}

bool Scoreboard::EndPastTheBound(double reward) {
  End({Cause::kPayoffBound,
       absl::StrCat("a payoff of size ", reward * game_.scale,
                    " was played, but the game file states payoff_bound = ", game_.magnitude)});
  return false;
}

Vector Scoreboard::LatestMeanAction(Seat seat) const {
  const bool known = ending_ || seats_[seat].block == position_.blocks[seat];
  return known ? seats_[seat].mean_action : position_.blocks[seat]->MeanAction(rules_.replica);
}

// It changes nothing that is reported if an oracle throws.
void Scoreboard::ScoreRow() {
  PerSeat<Vector> means = {LatestMeanAction(Seat::kRow), LatestMeanAction(Seat::kColumn)};
  ScoreInputs now = {
      .game = game_,
      .rounds = static_cast<double>(position_.round),
      .unit = static_cast<double>(rules_.Unit()),
      .worst_gap = totals_.worst_gap,
      .typical_gap = totals_.typical_gap.value(),
      .earned = {earned_.row + totals_.earned.row, earned_.column + totals_.earned.column},
      .mean_action = {&means.row, &means.column}};
  scorer_->Score(position_, totals_, now, accuracy_);
  if (rules_.checkpoints) now.typical_gap = now.worst_gap;
  TraceRow row = {.round = position_.round, .rounds_paid_singly = position_.rounds_paid_singly};
  for (const Score& score : kScores) row.*score.field = score.formula(now);
  trace_.push_back(row);

  earned_ = now.earned;
  totals_.earned = {};
  totals_.worst_gap = 0;
  totals_.typical_gap = {};
  for (const Seat seat : kSeats) seats_[seat] = {position_.blocks[seat], std::move(means[seat])};
}

void Scoreboard::AddRow() {
  // A lucky round or two at the start does not meet until_gap.
  constexpr uint64_t kSettledRounds = 32;
  if (ending_) return;
  try {
    ScoreRow();
  } catch (const OracleError& error) {
    ending_ = OracleFailure(error);
    return;
  }
  // A checkpoint's `gap` is that of one pair, which may be lucky too, and it tells nothing of the
  // rounds before.
  const auto is_above_target = [&](const TraceRow& row) {
    const bool is_sample = rules_.checkpoints && rules_.watched.field == kGap.field;
    return !rules_.until_gap ||
           std::max(row.*rules_.watched.field, is_sample ? row.mean_gap : 0) > *rules_.until_gap;
  };
  if (is_above_target(trace_.back()) ||
      (rules_.checkpoints && trace_.size() > 1 && is_above_target(trace_[trace_.size() - 2]))) {
    last_round_above_target_ = position_.round;
  }
  if (position_.round == rules_.rounds) {
    End({Cause::kRounds, "all rounds were played"});
  } else if (position_.round - last_round_above_target_ >= kSettledRounds) {
    End({Cause::kGap, absl::StrCat("the ", rules_.watched.name, " fell to ",
                                   rules_.until_gap.value_or(0), " or less")});
  }
}

void Scoreboard::End(const Ending& ending) {
  if (ending_) return;
  try {
    if (position_.round > (trace_.empty() ? 0 : trace_.back().round)) ScoreRow();
    ending_ = ending;
  } catch (const OracleError& error) {
    // The rounds since the last row are taken back. An earlier fault stays the cause.
    ending_ = ending.ExitStatus() == kExitFinished ? OracleFailure(error) : ending;
  }
}

void Scoreboard::ReplaceEnding(const Ending& ending) {
  if (ending_ && ending_->ExitStatus() == kExitFinished) ending_ = ending;
}

const Score& Scoreboard::MainGap() const {
  const auto draws = [&](Seat seat) {
    return round() > 0 && LastPlayed(seat).DrawsPureActions(rules_.replica);
  };
  return std::ranges::any_of(kSeats, draws) || TakesSteps() ? kMeanGap : kGap;
}

bool Scoreboard::TakesSteps() const {
  return round() > 0 &&
         std::ranges::any_of(kSeats, [&](Seat seat) { return LastPlayed(seat).is_step(); });
}

}  // namespace saddle
