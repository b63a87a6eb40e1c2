#include "saddle/server/match/match.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/steps.h"

namespace saddle {
namespace {

constexpr int kFunctionCheckpoints = 10;

// Room in each replica for twice the dimension + 1 actions that a learner needs to see every
// direction.
uint64_t DefaultMessageBytes(Index dimension, Index replicas) {
  return std::clamp<Index>(20 * (dimension + 2) * (dimension + 2) * replicas, 4 << 20,
                           kMaxRequestBytes);
}

}  // namespace

uint64_t PlayerSeed(const Rules& rules, Seat seat) {
  return DeriveSeed(rules.seed, SeatName(seat));
}

// Maiti et al. (2026) assume exact, bilinear rewards in [−1, 1].
LearnerChoice DefaultLearner(const Game& game, const Rules& rules) {
  if (rules.IsSampled()) return {"batched-sampled", "the feedback is sampled"};
  if (rules.IsNoisy()) return {"batched", "the rewards are noisy"};
  if (!game.is_bilinear) return {"turns", "the payoff is not bilinear"};
  if (rules.raw) return {"turns", "the rewards are raw"};
  return {"oftrl", "the paper's theorem applies"};
}

Replicas Match::MakeReplicas(const std::vector<Replica>& replicas) const {
  Replicas all;
  all.boards.reserve(replicas.size());
  for (auto [game, rules] : replicas) {
    rules.replicas = replicas.size();
    rules.replica = all.boards.size();
    if (game->is_function()) rules.checkpoints = rules.checkpoints.value_or(kFunctionCheckpoints);
    if (all.games.empty() || all.games.back()->rewards != game->rewards)
      all.runs.push_back({all.size(), 0});
    ++all.runs.back().count;
    all.live.push_back(all.size());
    all.boards.emplace_back(*game, rules, position_, *scorer_);
    all.streams.emplace_back(rules.seed);
    all.games.push_back(game);
  }
  return all;
}

Match::SeatState Match::MakeSeat(Seat seat) const {
  std::vector<const ActionSet*> sets(size());
  std::ranges::transform(replicas_.games, sets.begin(),
                         [&](const Game* game) { return game->sides[seat].set.get(); });
  return {{std::move(sets), rules(), heartbeat_}};
}

Match::Match(const std::vector<Replica>& replicas, PayoffProgram* program)
    : function_(replicas[0].game->is_function()
                    ? std::make_unique<PayoffFunction>(*replicas[0].game, *program, replicas.size())
                    : nullptr),
      scorer_(function_ ? MakeFunctionScorer(*function_) : MakeMatrixScorer()),
      replicas_(MakeReplicas(replicas)),
      seats_{MakeSeat(Seat::kRow), MakeSeat(Seat::kColumn)},
      lockstep_(replicas_, position_,
                function_ ? MakeFunctionLockstep(*function_, replicas_)
                          : MakeMatrixLockstep(replicas_, heartbeat_)),
      overlap_(replicas_.boards[0], replicas_.streams[0], position_, heartbeat_,
               function_ ? MakeFunctionOverlap(*function_, heartbeat_)
                         : MakeMatrixOverlap(game(), !rules().checkpoints, heartbeat_)) {
  for (const Seat seat : kSeats) position_.choices[seat].resize(size());
}

v1::Welcome Match::Welcome(Seat seat, bool wants_model) const {
  const Side& side = game().sides[seat];
  v1::Welcome welcome;
  welcome.set_seat(seat == Seat::kRow ? v1::SEAT_ROW : v1::SEAT_COLUMN);
  *welcome.mutable_action_set() = side.description;
  welcome.set_rounds(rules().rounds);
  welcome.set_tally_from(rules().tally_from);
  welcome.set_next_round(next_round(seat));
  v1::Limits& limits = *welcome.mutable_limits();
  limits.set_max_message_bytes(rules().max_message_bytes.value_or(
      DefaultMessageBytes(side.set->dimension(), std::ssize(replicas_.boards))));
  limits.set_max_sequence_rounds(rules().max_sequence_rounds);
  limits.set_max_blocks_in_flight(rules().BlocksInFlight());
  limits.set_max_sequence_actions(rules().max_sequence_actions);
  limits.set_max_mixture_actions(rules().max_mixture_actions);
  limits.set_timeout_seconds(rules().timeout_seconds);
  welcome.mutable_extensions()->set_resume(true);
  welcome.mutable_extensions()->set_blends(true);
  welcome.mutable_extensions()->set_draws(true);
  welcome.mutable_extensions()->set_same_actions(true);
  welcome.mutable_extensions()->set_corners(true);
  welcome.mutable_extensions()->set_wait(rules().OffersWait());
  welcome.mutable_extensions()->set_setting_up(true);
  welcome.mutable_extensions()->set_steps(rules().OffersWait());
  if (rules().has_length)
    welcome.set_length_unit(rules().counts_steps ? v1::UNIT_STEPS : v1::UNIT_ROUNDS);
  if (wants_model) {
    welcome.set_noisy(rules().IsNoisy());
    welcome.set_bilinear(game().is_bilinear);
    welcome.set_raw_rewards(rules().raw);
    welcome.set_default_learner(DefaultLearner(game(), rules()).name);
  }
  if (size() == 1) return welcome;
  for (const Scoreboard& each : replicas_.boards)
    welcome.add_replica_seeds(PlayerSeed(each.rules(), seat));
  welcome.set_replica_steps(rules().counts_steps);
  return welcome;
}

absl::Status Match::Submit(Seat seat, const v1::Block& message) {
  if (ending_ || next_round(seat) == rules().rounds) return absl::OkStatus();
  auto block = std::make_shared<Block>();
  is_scoring_ = false;
  try {
    RETURN_IF_ERROR(seats_[seat].checker.Check(message, *block));
  } catch (const OracleError& error) {  // No fault of the player's.
    End(OracleFailure(error));
  }
  if (ending_) return absl::OkStatus();
  ++seats_[seat].unanswered;
  queues_[seat].push_back(std::move(block));
  return absl::OkStatus();
}

bool Match::Step() {
  is_scoring_ = false;
  if (ending_ || WaitsFor(Seat::kRow) || WaitsFor(Seat::kColumn)) return false;
  if (!std::exchange(has_begun_, true)) Begin();
  if (ending_) return true;
  if (lockstep_.is_unfinished()) {
    FinishInLockstep();
  } else if (!overlap_.InPlay(Seat::kRow) && !overlap_.InPlay(Seat::kColumn) &&
             lockstep_.Plays(*queues_.row.front(), *queues_.column.front())) {
    PayInLockstep();
  } else {
    PlayOverlap();
  }
  return true;
}

void Match::Begin() {
  for (const Seat seat : kSeats) {
    const Block& block = *queues_[seat].front();
    const std::shared_ptr<Anchors>& anchors = block.action_list->anchors;
    if (rules().IsNoisy() && block.is_step() && anchors && anchors->size() > 1)
      position_.noise_gains[seat] = NoiseGains(*anchors, game().sides[seat]);
  }
  if (const auto refusal = CheckLength(rules(), *queues_.row.front(), *queues_.column.front()))
    End(*refusal);
}

void Match::PayInLockstep() {
  LockstepEngine::Blocks blocks;
  for (const Seat seat : kSeats) {
    blocks[seat] = std::move(queues_[seat].front());
    queues_[seat].pop_front();
    for (const auto& [replica, error] : blocks[seat]->faults) {
      replicas_.boards[replica].End(
          BadBlock(seat, AtBlock(round(), blocks[seat]->is_step(), error)));
    }
  }
  if (!blocks.row->faults.empty() || !blocks.column->faults.empty()) NoteEndedReplicas();
  if (ending_) return;
  const uint64_t end = blocks.row->end_round;
  const size_t live = replicas_.live.size();
  PerSeat<Answer> answers = lockstep_.Pay(std::move(blocks));
  if (replicas_.live.size() < live) NoteEndedReplicas();
  if (!ending_) Queue(std::move(answers), end);
}

// If the match is ended during the scoring, the round does not count.
void Match::FinishInLockstep() {
  const size_t live = replicas_.live.size();
  is_scoring_ = !rules().checkpoints;
  scores_in_lockstep_ = true;
  lockstep_.Score();
  scores_in_lockstep_ = false;
  if (!ending_ && replicas_.live.size() < live) NoteEndedReplicas();
  if (ending_) return;
  lockstep_.Count();
  AddRowsIfDue();
}

void Match::PlayOverlap() {
  try {
    if (!overlap_.InPlay(Seat::kRow) || !overlap_.InPlay(Seat::kColumn)) {
      is_scoring_ = !rules().checkpoints;
      overlap_.Start(queues_);
    } else {
      PerSeat<Answer> answers = overlap_.Play(next_cut_);
      Queue(std::move(answers), round());
      AddRowsIfDue();
    }
  } catch (const OracleError& error) {
    End(OracleFailure(error));
  }
  if (!ending_ && board().ending()) NoteEndedReplicas();
}

void Match::Queue(PerSeat<Answer> answers, uint64_t end_round) {
  for (const Seat seat : kSeats) {
    if (!answers[seat]) continue;
    seats_[seat].answers.push_back(std::move(answers[seat]));
    seats_[seat].answered_rounds = end_round;
  }
}

void Match::AddRowsIfDue() {
  if (round() != next_cut_) return;
  next_cut_ = rules().NextOf(kRowsPerDecade, round());
  if (round() != next_row_) return;
  Scoreboard::AddRows(boards(), std::nullopt, heartbeat_);
  next_row_ = rules().NextRow(round());
  if (!ending_) NoteEndedReplicas();
}

void Match::NoteEndedReplicas() {
  replicas_.DropEnded();
  for (Index i = 0; i < replicas_.size(); ++i) {
    if (!replicas_.boards[i].ending()) continue;
    for (const Seat seat : kSeats) seats_[seat].checker.Ignore(i);
  }
  if (!replicas_.live.empty()) return;
  ending_ = size() == 1 ? board().ending() : Ending{Cause::kRounds, "every replica has ended"};
}

void Match::End(const Ending& ending) {
  // A round that the players have been paid for counts, unless this comes during its scoring.
  if (!ending_ && lockstep_.is_unfinished() && !scores_in_lockstep_) FinishInLockstep();
  if (ending_) return;
  Scoreboard::AddRows(boards(), ending);
  ending_ = size() == 1 ? board().ending() : ending;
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
