#include "saddle/server/match/scoreboard.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/exit_status.h"

namespace saddle {

Scoreboard::Scoreboard(const Game& game, const Rules& rules, const Position& position)
    : totals_{{ActionSum(game.sides.row.set->dimension()),
               ActionSum(game.sides.column.set->dimension())}},
      largest_allowed_(game.bound_is_stated
                           ? game.magnitude * (1 + 4 * kMembershipTolerance) / game.scale
                           : HUGE_VAL),
      game_(game),
      rules_(rules),
      position_(position),
      seats_{{{game, Seat::kRow}}, {{game, Seat::kColumn}}} {}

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

double Scoreboard::ConcededByLastAction(Seat seat, double by_mean) const {
  const Block& block = *position_.blocks[seat];
  if (block.size() == 1) return by_mean;
  Vector action(block.menu->actions.rows());
  block.menu->Write(position_.choices[seat][rules_.replica], rules_.replica, action);
  return game_.Concession(seat, action);
}

// It changes nothing that is reported if an oracle throws.
void Scoreboard::ScoreRow() {
  Standing now = {.game = game_,
                  .rounds = static_cast<double>(position_.round),
                  .unit = static_cast<double>(rules_.Unit()),
                  .worst_gap = totals_.worst_gap,
                  .typical_gap = totals_.typical_gap.value(),
                  .earned = earned_ + totals_.earned};
  PerSeat<Vector> means = {LatestMeanAction(Seat::kRow), LatestMeanAction(Seat::kColumn)};
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    const Block& block = *position_.blocks[seat];
    if (block.is_step())
      state.gradients.Measure(*block.menu, rules_.replica, means[Opponent(seat)]);
    now.mean_action[seat] = &means[seat];
    now.conceded[seat] =
        state.block.get() == &block ? state.conceded : game_.Concession(seat, means[seat]);
    if (block.is_wait && block.part != Block::Part::kWholeStep && block.first_round == 0) {
      now.average_conceded[seat] = now.conceded[seat];
      now.ever_conceded[seat] = now.rounds * now.conceded[seat];
      continue;
    }
    ActionSum& played = totals_.played[seat];
    const Vector average = played.Total() / now.rounds;
    now.average_conceded[seat] = game_.Concession(seat, average);
    now.ever_conceded[seat] =
        now.rounds * (now.average_conceded[seat] - game_.sides[seat].CostOf(average)) +
        played.spent();
  }
  if (rules_.checkpoints) {
    now.typical_gap = now.worst_gap =
        std::max(0.0, ConcededByLastAction(Seat::kRow, now.conceded.row) +
                          ConcededByLastAction(Seat::kColumn, now.conceded.column));
  }
  TraceRow row = {.round = position_.round, .rounds_paid_singly = position_.rounds_paid_singly};
  for (const Score& score : kScores) row.*score.field = score.formula(now);
  trace_.push_back(row);
  earned_ = now.earned;
  totals_.earned = totals_.worst_gap = 0;
  totals_.typical_gap = {};
  for (const Seat seat : kSeats) {
    seats_[seat].block = position_.blocks[seat];
    seats_[seat].mean_action = std::move(means[seat]);
    seats_[seat].conceded = now.conceded[seat];
  }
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
  const auto is_wide = [&](const TraceRow& row) {
    const bool is_sample = rules_.checkpoints && rules_.watched.field == kGap.field;
    return !rules_.until_gap ||
           std::max(row.*rules_.watched.field, is_sample ? row.mean_gap : 0) > *rules_.until_gap;
  };
  if (is_wide(trace_.back()) ||
      (rules_.checkpoints && trace_.size() > 1 && is_wide(trace_[trace_.size() - 2]))) {
    last_wide_round_ = position_.round;
  }
  if (position_.round == rules_.rounds) {
    End({Cause::kRounds, "all rounds were played"});
  } else if (position_.round - last_wide_round_ >= kSettledRounds) {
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
    ending_ = OracleFailure(error);  // The rounds since the last row are taken back.
  }
}

void Scoreboard::Overrule(const Ending& ending) {
  if (ending_ && ending_->ExitStatus() == kExitFinished) ending_ = ending;
}

const Score& Scoreboard::Headline() const {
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
