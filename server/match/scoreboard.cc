#include "saddle/server/match/scoreboard.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/geometry/bounding_box.h"

namespace saddle {
namespace {

constexpr double kBoundTolerance = 1 + 4 * kMembershipTolerance;

}  // namespace

Scoreboard::Scoreboard(const Game& game, const Rules& rules, const Position& position,
                       Scorer& scorer)
    : totals_{{ActionSum(game.sides.row.set->dimension()),
               ActionSum(game.sides.column.set->dimension())}},
      game_(game),
      rules_(rules),
      position_(position),
      scorer_(scorer) {
  allowed_.row = allowed_.column =
      game.bound_is_stated ? game.magnitude * kBoundTolerance / game.scale : HUGE_VAL;
  for (const Seat seat : kSeats) {
    if (rules.has_default_target && !game.is_bilinear)
      widths_[seat] = FindLooseBoundingBox(*game.sides[seat].set).Widths();
  }
}

void Scoreboard::RequireUnitRewards(Seat seat, const std::string& player) {
  if (std::isfinite(game_.magnitude) || rules_.raw) return;
  allowed_[seat] = kBoundTolerance;
  players_[seat] = player;
}

bool Scoreboard::EndPastTheBound(const PerSeat<double>& largest) {
  const Seat seat = largest.row > allowed_.row ? Seat::kRow : Seat::kColumn;
  End({Cause::kPayoffBound,
       absl::StrCat("a payoff of size ", largest[seat] * game_.scale, " was played, but ",
                    game_.bound_is_stated
                        ? absl::StrCat("the game file states payoff_bound = ", game_.magnitude)
                        : absl::StrCat("the ", SeatName(seat), " player, ", players_[seat],
                                       ", needs rewards in [-1, 1]. Give the game a payoff_bound, "
                                       "which scales them, or take a learner that needs none, such "
                                       "as turns or batched"))});
  return false;
}

Vector Scoreboard::LatestMeanAction(Seat seat) const {
  const bool known = ending_ || seats_[seat].block == position_.blocks[seat];
  return known ? seats_[seat].mean_action : position_.blocks[seat]->MeanAction(rules_.replica);
}

// A match's first row is confirmed too, so that a fault of the gaps is known throughout its trace.
void Scoreboard::AddRows(absl::Span<Scoreboard> boards, const std::optional<Ending>& ending,
                         const Heartbeat& heartbeat) {
  std::deque<Draft> drafts;
  std::vector<std::pair<Scoreboard*, Draft*>> rows;
  Scorer::Drafts chosen;
  for (Scoreboard& board : boards) {
    if (board.NeedsRow()) {
      chosen.push_back(&drafts.emplace_back(board.DraftRow()));
      rows.emplace_back(&board, chosen.back());
    } else if (!board.ending_) {
      board.ending_ = ending;
    }
  }
  if (rows.empty()) return;
  Scorer& scorer = boards[0].scorer_;
  scorer.Score(boards[0].position_, chosen, heartbeat);
  chosen.clear();
  for (const auto& [board, draft] : rows) {
    if (draft->failure) continue;
    if (ending || board->trace_.empty() || board->NaturalEnding(draft->now))
      chosen.push_back(draft);
  }
  scorer.Confirm(chosen);
  for (const auto& [board, draft] : rows) board->Conclude(*draft, ending);
}

bool Scoreboard::NeedsRow() const {
  return !ending_ && position_.round > (final_rows() == 0 ? 0 : trace_[final_rows() - 1].round);
}

Draft Scoreboard::DraftRow() {
  return {rules_,
          Watched(),
          totals_,
          accuracy_,
          {.game = game_,
           .rounds = static_cast<double>(position_.round),
           .unit = static_cast<double>(rules_.Unit()),
           .worst_gap = rules_.checkpoints ? NAN : totals_.worst_gap,
           .typical_gap = totals_.typical_gap.value(),
           .earned = {earned_.row + totals_.earned.row, earned_.column + totals_.earned.column},
           .mean_action = {LatestMeanAction(Seat::kRow), LatestMeanAction(Seat::kColumn)}}};
}

bool Scoreboard::IsAtTarget(const ScoreInputs& now) const {
  if (rules_.has_default_target && game_.is_function()) {
    return std::ranges::all_of(kSeats, [&](Seat seat) {
      return now.watched_gain[seat] <= kDefaultGapShare * now.variation[seat];
    });
  }
  // The actions that were played may be lucky ones, above all the one pair of a checkpoint.
  const bool checks_means =
      !rules_.watched || (rules_.checkpoints && Watched().field == kGap.field);
  return target_ && Watched().formula(now) <= *target_ &&
         (!checks_means || kMeanGap.formula(now) <= *target_);
}

// Where the payoff is curved, a small gap may still be far from the equilibrium. The default target
// then counts only at a row by which the mean actions have all but stopped moving.
bool Scoreboard::HasSettled(const ScoreInputs& now) const {
  if (!IsAtTarget(now)) return false;
  return widths_.row.size() == 0 || trace_.empty() || std::ranges::all_of(kSeats, [&](Seat seat) {
           const Vector move = now.mean_action[seat] - seats_[seat].mean_action;
           return (move.array().abs() <=
                   1e-5 * widths_[seat].array() + 1e-12 * now.mean_action[seat].array().abs())
               .all();
         });
}

// A lucky round or two at the start does not meet the target. Nor does one checkpoint, which tells
// nothing of the rounds before it. A curved payoff's default target must have held for two thirds
// of the match.
std::optional<Ending> Scoreboard::NaturalEnding(const ScoreInputs& now) const {
  constexpr uint64_t kSettledRounds = 32;
  if (position_.round == rules_.rounds) return Ending{Cause::kRounds, "all rounds were played"};
  const bool must_last = widths_.row.size() > 0;
  const uint64_t settled = std::max(kSettledRounds, must_last ? 2 * last_round_above_target_ : 0);
  if (!HasSettled(now) || (rules_.checkpoints && !was_at_target_) ||
      position_.round - last_round_above_target_ < settled) {
    return std::nullopt;
  }
  return Ending{Cause::kGap,
                absl::StrCat("the ", Watched().name, " fell to ", target_.value_or(0), " or less")};
}

void Scoreboard::Conclude(Draft& draft, const std::optional<Ending>& ending) {
  if (ending_) return;  // By the heartbeat.
  if (draft.failure) {
    // The rounds since the last row are taken back, unless only its confirmation is missing. If
    // time has run out before there was any row, they stay without gaps. An earlier fault stays the
    // cause.
    const bool is_late = draft.failure->cause == Cause::kTime;
    const bool was_stopped = is_late || draft.failure->cause == Cause::kSignal;
    if (was_stopped && (!std::isnan(draft.now.mean_gap) || (is_late && trace_.empty())))
      AddRow(std::move(draft.now));
    accuracy_.is_unconfirmed = game_.is_function() && was_stopped;
    ending_ = ending && ending->ExitStatus() != kExitFinished ? ending : draft.failure;
    return;
  }
  const ScoreInputs& now = draft.now;
  if (rules_.has_default_target && game_.is_function())
    target_ = kDefaultGapShare * game_.scale * (now.variation.row + now.variation.column);
  const std::optional<Ending> outcome = ending ? ending : NaturalEnding(now);
  const bool is_at_target = HasSettled(now);
  if (!is_at_target || (rules_.checkpoints && !was_at_target_))
    last_round_above_target_ = position_.round;
  was_at_target_ = is_at_target;
  AddRow(std::move(draft.now));
  ending_ = outcome;
}

void Scoreboard::AddRow(ScoreInputs now) {
  if (rules_.checkpoints) now.typical_gap = now.worst_gap;
  TraceRow row = {.round = position_.round, .rounds_paid_singly = position_.rounds_paid_singly};
  for (const Score& score : kScores) row.*score.field = score.formula(now);
  if (!trace_.empty() && trace_.back().round == row.round) trace_.pop_back();
  trace_.push_back(row);

  earned_ = now.earned;
  totals_.earned = {};
  totals_.worst_gap = 0;
  totals_.typical_gap = {};
  for (const Seat seat : kSeats)
    seats_[seat] = {position_.blocks[seat], std::move(now.mean_action[seat])};
}

void Scoreboard::ReplaceEnding(const Ending& ending) {
  if (ending_ && ending_->ExitStatus() == kExitFinished) ending_ = ending;
}

const Score& Scoreboard::MainGap() const {
  const auto draws = [&](Seat seat) {
    return round() > 0 && LastPlayed(seat).DrawsPureActions(rules_.replica);
  };
  return std::ranges::any_of(kSeats, draws) || TakesSteps() ? kMeanGap : kTypicalGap;
}

const Score& Scoreboard::Watched() const {
  if (rules_.watched) return *rules_.watched;
  return &MainGap() == &kMeanGap ? kMeanGap : kGap;
}

bool Scoreboard::TakesSteps() const {
  return round() > 0 &&
         std::ranges::any_of(kSeats, [&](Seat seat) { return LastPlayed(seat).is_step(); });
}

absl::Status Records::Add(const v1::Record& record, const Rules& rules) {
  constexpr size_t kMaxNames = 32;
  constexpr size_t kMaxNameBytes = 100;
  const size_t index = std::ranges::find(names, record.name()) - names.begin();
  if (index == kMaxNames || record.name().size() > kMaxNameBytes ||
      record.name() != Printable(record.name(), 2 * kMaxNameBytes)) {
    return Invalid("records have at most ", kMaxNames, " names, of up to ", kMaxNameBytes,
                   " printable bytes");
  }
  if (record.values_size() != int64_t{record.rounds_size()} * rules.replicas) {
    return Invalid("a record needs a value for each of its rounds in each replica");
  }
  if (index == names.size()) names.push_back(record.name());
  const double* values = record.values().data();
  for (const uint64_t round : record.rounds()) {
    if (round == 0 || round > rules.rounds || rules.NextRow(round - 1) != round) {
      return Invalid("a record's round, ", round, ", is not among trace_rounds");
    }
    rows[round][index].assign(values, values + rules.replicas);
    values += rules.replicas;
  }
  return absl::OkStatus();
}

}  // namespace saddle
