#include "saddle/server/match/match.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"

namespace saddle {
namespace {

// Drawing a pair's count costs about as much as drawing this many rounds.
constexpr uint64_t kRoundsPerPair = 4;
// A lucky round or two at the start does not meet until_gap.
constexpr uint64_t kSettledRounds = 32;

// Room for twice the dimension + 1 actions that a learner needs to see every direction, or for two
// in each replica.
uint64_t DefaultMessageBytes(Index dimension, Index replicas) {
  return std::clamp<Index>(20 * (dimension + 2) * std::max(dimension + 2, replicas), 4 << 20,
                           kMaxRequestBytes);
}

// A seat that waits forgoes its scalars, but the rounds are still played one by one for the other.
bool ArePaidSingly(const Block& row, const Block& column) {
  if (row.is_wait != column.is_wait) return (row.is_wait ? column : row).is_paid_singly();
  return !row.is_wait && row.is_paid_singly() && column.is_paid_singly();
}

Ending PastTheBound(double reward, const Game& game) {
  return {Cause::kPayoffBound,
          absl::StrCat("a payoff of size ", reward * game.scale,
                       " was played, but the game file states payoff_bound = ", game.magnitude)};
}

}  // namespace

Match::SeatState::SeatState(const Game& game, const Rules& rules, Seat seat, const Pulse& pulse)
    : checker(*game.sides[seat].set, rules, pulse),
      account(seat, rules.seed, game.PaidScale(), rules.noise / (game.raw ? 1 : game.scale)),
      played(game.sides[seat].set->dimension()),
      gradients(game, seat) {}

void Match::SeatState::Close() {
  Answer answer = account.Close();
  if (!held || current.part == Block::Part::kStepProbes) held = std::move(answer);
  if (!current.ends_message) return;
  answers.push_back(std::exchange(held, nullptr));
  answered_rounds = current.end_round;
}

Match::Match(const Game& game, const Rules& rules)
    : game_(game),
      rules_(rules),
      seats_{{game, rules_, Seat::kRow, pulse_}, {game, rules_, Seat::kColumn, pulse_}},
      joint_draws_(rules.seed, "referee/joint") {}

v1::Welcome Match::Welcome(Seat seat) const {
  const Side& side = game_.sides[seat];
  v1::Welcome welcome;
  welcome.set_seat(seat == Seat::kRow ? v1::SEAT_ROW : v1::SEAT_COLUMN);
  *welcome.mutable_action_set() = side.description;
  welcome.set_rounds(rules_.rounds);
  welcome.set_tally_from(rules_.tally_from);
  welcome.set_next_round(next_round(seat));
  v1::Limits& limits = *welcome.mutable_limits();
  limits.set_max_message_bytes(rules_.max_message_bytes.value_or(
      DefaultMessageBytes(side.set->dimension(), rules_.replicas)));
  limits.set_max_sequence_rounds(rules_.max_sequence_rounds);
  limits.set_max_blocks_in_flight(rules_.BlocksInFlight());
  limits.set_max_sequence_actions(rules_.max_sequence_actions);
  limits.set_max_mixture_actions(rules_.max_mixture_actions);
  limits.set_timeout_seconds(rules_.timeout_seconds);
  welcome.mutable_extensions()->set_resume(rules_.offer_extensions);
  welcome.mutable_extensions()->set_blends(rules_.offer_extensions);
  welcome.mutable_extensions()->set_draws(rules_.offer_extensions);
  welcome.mutable_extensions()->set_same_actions(rules_.offer_extensions);
  welcome.mutable_extensions()->set_corners(rules_.offer_extensions);
  welcome.mutable_extensions()->set_wait(rules_.OffersWait());
  welcome.mutable_extensions()->set_setting_up(rules_.offer_extensions);
  welcome.mutable_extensions()->set_steps(rules_.OffersWait());
  return welcome;
}

absl::Status Match::Submit(Seat seat, const v1::Block& block) {
  if (ending_ || next_round(seat) == rules_.rounds) return absl::OkStatus();
  Block checked;
  RETURN_IF_ERROR(Check(seat, block, checked));
  if (ending_) return absl::OkStatus();
  ++seats_[seat].unanswered;
  if (checked.part == Block::Part::kNoStep) {
    seats_[seat].queue.push_back(std::move(checked));
  } else {
    AddStep(checked, seat, seats_[seat].queue);
  }
  return absl::OkStatus();
}

// `previous` is free, as `current` has played its round.
absl::Status Match::SubmitRound(Seat seat, const v1::Block& block) {
  return Check(seat, block, seats_[seat].previous);
}

absl::Status Match::Check(Seat seat, const v1::Block& message, Block& block) {
  try {
    return seats_[seat].checker.Check(message, block);
  } catch (const OracleError& error) {  // No fault of the player's.
    Fail(error);
    return absl::OkStatus();
  }
}

const Block& Match::LastPlayed(Seat seat) const {
  const SeatState& state = seats_[seat];
  return state.current.first_round < round_ ? state.current : state.previous;
}

double Match::Concession(Seat seat, const Vector& action) const {
  return game_.sides[Opponent(seat)].Best(game_.rewards->Offer(seat, action)) +
         game_.sides[seat].CostOf(action);
}

bool Match::Step() {
  if (ending_ || WaitsFor(Seat::kRow) || WaitsFor(Seat::kColumn)) return false;
  try {
    return PlayOverlap();
  } catch (const OracleError& error) {
    Fail(error);
    return false;
  }
}

void Match::Fail(const OracleError& error) {
  End({Cause::kOracleFailed, absl::StrCat("the gap could not be found: ", error.what())});
}

bool Match::PlayOverlap() {
  if (!InPlay(Seat::kRow) || !InPlay(Seat::kColumn)) StartBlocks();
  if (ending_) return false;
  const Block& row = seats_.row.current;
  const Block& column = seats_.column.current;
  uint64_t end = std::min({row.end_round, column.end_round, next_trace_round_});
  if (row.is_mixture && column.is_mixture &&
      end - round_ > kRoundsPerPair * row.size() * column.size()) {
    PlayInAggregate(end);
  } else {
    end = std::min(end, round_ + Stretch::kMaxRounds);
    PlayRoundByRound(end);
  }
  if (ending_) return false;

  typical_gap_.Add(seats_.row.mean_concession + seats_.column.mean_concession,
                   static_cast<double>(end - round_));
  if (ArePaidSingly(row, column)) rounds_paid_singly_ += end - round_;
  for (const Seat seat : kSeats) {
    if (seats_[seat].current.end_round == end) seats_[seat].Close();
  }
  Reach(end);
  return true;
}

PerSeat<Match::Payment> Match::PlayRound(const PerSeat<absl::Span<const double>>& new_weights) try {
  auto& [row, column] = seats_;
  const PerSeat<bool> submitted = {new_weights.row.empty(), new_weights.column.empty()};
  for (const Seat seat : kSeats) {
    if (submitted[seat]) {
      std::swap(seats_[seat].current, seats_[seat].previous);
    } else {
      seats_[seat].checker.SkipRound();
      ++seats_[seat].current.end_round;
    }
  }
  if (submitted.row || submitted.column || !rewards_.filled()) ScoreMenus(submitted);
  if (ending_) return {};
  const uint32_t i = row.account.Draw(submitted.row ? row.current.Weights() : new_weights.row);
  const uint32_t j =
      column.account.Draw(submitted.column ? column.current.Weights() : new_weights.column);
  const double reward = rewards_.Look(i, j);
  const double gap = row.menu->concessions()[i] + column.menu->concessions()[j];
  if (!Accept({gap, std::abs(reward)}, reward)) return {};
  row.current.Reweigh(new_weights.row);
  column.current.Reweigh(new_weights.column);
  typical_gap_.Add(row.current.MeanOf(row.menu->concessions()) +
                       column.current.MeanOf(column.menu->concessions()),
                   1);
  ++row.played.counts()[i];
  ++column.played.counts()[j];
  ++rounds_paid_singly_;
  Reach(round_ + 1);
  const double paid = rules_.feedback == Feedback::kBernoulli ? Toss(reward) : reward;
  return {{i, row.account.Pay(paid)}, {j, column.account.Pay(paid)}};
} catch (const OracleError& error) {
  Fail(error);
  return {};
}

void Match::Reach(uint64_t round) {
  round_ = round;
  if (round_ != next_trace_round_) return;
  AddTraceRow();
  EndIfDone();
}

void Match::StartBlocks() {
  const PerSeat<bool> started = {!InPlay(Seat::kRow), !InPlay(Seat::kColumn)};
  for (const Seat seat : kSeats) {
    if (!started[seat]) continue;
    SeatState& state = seats_[seat];
    state.previous = std::exchange(state.current, std::move(state.queue.front()));
    state.queue.pop_front();
    state.account.Open(state.current);
  }
  for (const Seat seat : kSeats) {
    const Block& block = seats_[seat].current;
    if (started[seat] && block.part == Block::Part::kNoStep &&
        seats_[Opponent(seat)].current.part != Block::Part::kNoStep &&
        (block.size() > 1 ||
         (block.menu != seats_[seat].previous.menu && round_ % kStepRounds != 0))) {
      off_the_clock_ = seat;
    }
  }
  ScoreMenus(started);
}

// Scoring waits until a block starts, so that the oracles' warm starts see the blocks in the order
// of play.
void Match::ScoreMenus(PerSeat<bool> started) {
  bool new_menu = false;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    if (!started[seat] || state.current.menu == state.previous.menu) continue;
    auto scored = std::make_unique<ScoredMenu>(state.current.menu, game_, seat, pulse_);
    state.previous_menu = std::exchange(state.menu, std::move(scored));
    state.played.Open(state.current.menu, state.menu->costs());
    new_menu = true;
  }
  if (ending_) return;
  auto& [row, column] = seats_;
  if (new_menu) {
    TightenScores(*row.menu, *column.menu, pulse_);
    rewards_.Reset(*row.menu, *column.menu);
  }
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    if (started[seat] || new_menu)
      state.mean_concession = state.current.MeanOf(state.menu->concessions());
  }
  if (rewards_.filled() || row.current.is_wait || column.current.is_wait) return;
  rewards_.Expect(std::min(row.current.end_round, column.current.end_round) - round_,
                  row.current.is_drawn() && column.current.is_drawn());
}

double Match::Toss(double reward) { return 2 * joint_draws_.Uniform() < 1 + reward ? 1 : -1; }

bool Match::Accept(const Extremes& extremes, double earned) {
  if (game_.bound_is_stated &&
      extremes.largest_reward * game_.scale > game_.magnitude * (1 + 4 * kMembershipTolerance)) {
    End(PastTheBound(extremes.largest_reward, game_));
  }
  if (ending_) return false;
  worst_gap_ = std::max(worst_gap_, extremes.worst_gap);
  recently_earned_ += earned;
  return true;
}

void Match::PlayRoundByRound(uint64_t end) {
  auto& [row, column] = seats_;
  stretch_.Play(
      {row.account.Choose(round_, end - round_), column.account.Choose(round_, end - round_)},
      {&row.menu->concessions(), &column.menu->concessions()}, rewards_);
  if (!Accept(stretch_.extremes(), stretch_.earned())) return;
  stretch_.Count({row.played.counts(), column.played.counts()});
  if (rules_.feedback == Feedback::kBernoulli) {
    for (double& reward : stretch_.rewards()) reward = Toss(reward);
  }
  for (const Seat seat : kSeats) seats_[seat].account.Credit(stretch_.rewards());
}

void Match::PlayInAggregate(uint64_t end) {
  const auto& [row, column] = seats_;
  const bool waits = row.current.is_wait || column.current.is_wait;
  const Matrix line =
      waits ? rewards_.TopLeft(row.current.size(), column.current.size()) : Matrix();
  const Aggregate played =
      PlayAggregate({{row.current.weights, row.menu->concessions()},
                     {column.current.weights, column.menu->concessions()}},
                    waits ? line : rewards_.whole(), static_cast<int64_t>(end - round_),
                    rules_.feedback, joint_draws_, pulse_);
  if (!Accept(played.extremes, played.earned)) return;
  for (const Seat seat : kSeats) {
    seats_[seat].account.Credit(played.sums[seat]);
    const absl::Span<int64_t> counts = seats_[seat].played.counts();
    for (size_t i = 0; i < played.sums[seat].size(); ++i) counts[i] += played.sums[seat][i].count;
  }
}

void Match::AddTraceRow() {
  Standing now = {.game = game_,
                  .rounds = static_cast<double>(round_),
                  .unit = static_cast<double>(rules_.Unit())};
  PerSeat<Vector> means;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    const Block& block = LastPlayed(seat);
    const ScoredMenu& scored =
        &state.menu->menu() == block.menu.get() ? *state.menu : *state.previous_menu;
    if (block.part != Block::Part::kNoStep)
      state.gradients.Measure(scored, LastPlayed(Opponent(seat)).MeanAction());
    means[seat] = block.MeanAction();
    // A long wait spans many rows, and its action has been scored already.
    const bool waiting = state.current.is_wait && state.current.first_round < round_;
    now.mean_action[seat] = &means[seat];
    now.conceded[seat] = waiting ? state.menu->concessions()[0] : Concession(seat, means[seat]);
    if (waiting && state.current.first_round == 0) {
      now.average_conceded[seat] = now.conceded[seat];
      now.ever_conceded[seat] = now.rounds * now.conceded[seat];
      continue;
    }
    const Vector average = state.played.Total() / now.rounds;
    now.average_conceded[seat] = Concession(seat, average);
    now.ever_conceded[seat] =
        now.rounds * (now.average_conceded[seat] - game_.sides[seat].CostOf(average)) +
        state.played.spent();
  }
  now.worst_gap = std::exchange(worst_gap_, 0);
  now.typical_gap = std::exchange(typical_gap_, {}).value();
  now.earned = earned_ += std::exchange(recently_earned_, 0);
  TraceRow row = {.round = round_, .rounds_paid_singly = rounds_paid_singly_};
  for (const Score& score : kScores) row.*score.field = score.formula(now);
  trace_.push_back(row);
  for (const Seat seat : kSeats) seats_[seat].mean_action = std::move(means[seat]);
  next_trace_round_ = rules_.NextRow(round_);
}

const Score& Match::Headline() const {
  const auto draws = [&](Seat seat) { return round_ > 0 && LastPlayed(seat).DrawsPureActions(); };
  return std::ranges::any_of(kSeats, draws) || TakesSteps() ? kMeanGap : kGap;
}

bool Match::TakesSteps() const {
  return std::ranges::any_of(
      kSeats, [&](Seat seat) { return seats_[seat].current.part != Block::Part::kNoStep; });
}

void Match::EndIfDone() {
  if (!rules_.until_gap || trace_.back().*rules_.watched.field > *rules_.until_gap)
    last_wide_round_ = round_;
  if (round_ == rules_.rounds) {
    End({Cause::kRounds, "all rounds were played"});
  } else if (round_ - last_wide_round_ >= kSettledRounds) {
    End({Cause::kGap, absl::StrCat("the ", rules_.watched.name, " fell to ",
                                   rules_.until_gap.value_or(0), " or less")});
  }
}

void Match::End(Ending ending) {
  if (ending_) return;
  const uint64_t scored = trace_.empty() ? 0 : trace_.back().round;
  try {
    if (round_ > scored) AddTraceRow();
    ending_ = std::move(ending);
  } catch (const OracleError& error) {
    round_ = scored;
    Fail(error);
  }
}

void Match::Overrule(const Ending& ending) {
  if (ending_ && ending_->ExitStatus() == kExitFinished) ending_ = ending;
}

Answer Match::TakeAnswer(Seat seat) {
  std::deque<Answer>& answers = seats_[seat].answers;
  if (answers.empty()) return nullptr;
  Answer answer = std::move(answers.front());
  answers.pop_front();
  --seats_[seat].unanswered;
  return answer;
}

}  // namespace saddle
