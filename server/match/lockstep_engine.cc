#include "saddle/server/match/lockstep_engine.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/protocol.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/server/match/payoffs.h"

namespace saddle {
namespace {

double SignOf(Seat seat) { return seat == Seat::kRow ? 1 : -1; }

}  // namespace

PlayedActions::PlayedActions(Seat seat, Replicas& replicas, bool takes_coordinates)
    : seat_(seat),
      replicas_(replicas),
      dimension_(replicas.games[0]->sides[seat].set->dimension()),
      takes_coordinates_(takes_coordinates),
      choices_(replicas.size()) {}

void PlayedActions::Choose(const Block& block) {
  if (!block.is_step()) {
    anchors_ = nullptr;
  } else if (anchors_ != block.action_list->anchors) {
    anchors_ = block.action_list->anchors;
    if (anchors_) anchor_sum_ = anchors_->Combine(Vector::Ones(probes()));
  }
  const Index count = replicas_.size();
  const Index size = block.size();
  const bool was_held = std::exchange(is_held_, size == 1);
  are_new_ = action_list_ != block.action_list || !was_held || !is_held_;
  if (!are_new_) return;
  if (action_list_ != block.action_list) action_list_ = block.action_list;
  are_unit_vectors_ = !is_held_ && takes_coordinates_ && !action_list_->unit_vectors.empty();

  if (is_held_) {
    if (!was_held) std::ranges::fill(choices_, 0);
  } else {
    const Index stride = block.weights.size() > size ? size : 0;
    for (Index i = 0; i < count; ++i) {
      choices_[i] = DrawOne(absl::MakeConstSpan(&block.weights[i * stride], size),
                            replicas_.streams[i].draws[seat_]);
    }
  }
  points_ = action_list_->actions.data();
  if (are_unit_vectors_ || (is_held_ && action_list_->copies == count)) return;
  written_points_.resize(dimension_, count);
  for (Index i = 0; i < count; ++i) action_list_->Write(choices_[i], i, written_points_.col(i));
  points_ = written_points_.data();
}

LockstepEngine::LockstepEngine(Replicas& replicas, Position& position,
                               std::unique_ptr<LockstepRewards> rewards)
    : replicas_(replicas),
      position_(position),
      rules_(replicas.boards[0].rules()),
      watches_bounds_(!std::ranges::all_of(replicas.games, &Game::bound_is_proven)),
      rewards_(std::move(rewards)),
      round_{.blocks = {},
             .actions = {{Seat::kRow, replicas, rewards_->TakesCoordinates()},
                         {Seat::kColumn, replicas, rewards_->TakesCoordinates()}},
             .rewards = {Vector::Zero(replicas.size()), Vector::Zero(replicas.size())}},
      coins_(round_.rewards) {}

bool LockstepEngine::Plays(const Block& row, const Block& column) const {
  const auto is_round = [](const Block& block) {
    return block.rounds() == 1 && block.is_drawn() && !block.is_mixture;
  };
  // Unless the results count steps, the trace has rows within a step.
  const auto is_step = [&](const Block& block) {
    return rules_.counts_steps && block.is_wait && block.rounds() == kStepRounds &&
           block.first_round % kStepRounds == 0 &&
           (!block.is_step() ||
            (block.part == Block::Part::kWholeStep && block.action_list->listed() == 1));
  };
  return (is_round(row) && is_round(column)) || (is_step(row) && is_step(column));
}

PerSeat<Answer> LockstepEngine::Pay(Blocks blocks) {
  round_.blocks = std::move(blocks);
  for (const Seat seat : kSeats) {
    round_.actions[seat].Choose(*round_.blocks[seat]);
    round_.gains[seat].resize(round_.actions[seat].probes(), replicas_.size());
  }
  rewards_->Find(round_);
  if (watches_bounds_) WatchBounds();
  if (round_.is_step()) return {AnswerStep(Seat::kRow), AnswerStep(Seat::kColumn)};

  const bool tosses = rules_.TossesCoins();
  if (tosses) TossCoins();
  const PerSeat<Vector>& paid = tosses ? coins_ : round_.rewards;
  return {AnswerRound(Seat::kRow, paid.row), AnswerRound(Seat::kColumn, paid.column)};
}

void LockstepEngine::WatchBounds() {
  std::erase_if(replicas_.live, [&](Index i) {
    PerSeat<double> largest;
    for (const Seat seat : kSeats) {
      const double reward = round_.rewards[seat][i];
      const Matrix& gains = round_.gains[seat];
      largest[seat] = std::abs(reward);
      if (gains.rows() > 0)
        largest[seat] = std::max(largest[seat], (reward + gains.col(i).array()).abs().maxCoeff());
    }
    return !replicas_.boards[i].Allows(largest);
  });
}

void LockstepEngine::TossCoins() {
  for (const Index i : replicas_.live) {
    RandomStreams& streams = replicas_.streams[i];
    coins_.row[i] = streams.Toss(round_.rewards.row[i]);
    coins_.column[i] =
        round_.is_zero_sum ? -coins_.row[i] : -streams.Toss(-round_.rewards.column[i]);
  }
}

void LockstepEngine::AddNoise(Seat seat, Index replica, absl::Span<double> rewards) {
  if (rules_.noise == 0) return;
  AddNormals(replicas_.games[replica]->PaidNoise(replicas_.boards[replica].rules().noise),
             replicas_.streams[replica].noise[seat], rewards);
}

// Adding zero turns −0 into +0, whose sign would otherwise show how the reward was computed.
Answer LockstepEngine::AnswerRound(Seat seat, const Vector& rewards) {
  const std::shared_ptr<v1::PlayResponse> response = answers_[seat].Take();
  v1::Rewards& answer = *response->mutable_rewards();
  answer.set_first_round(position_.round);
  answer.clear_choices();
  PackChoices(round_.actions[seat].choices(), round_.blocks[seat]->size(),
              *answer.mutable_choices());
  const absl::Span<double> paid = Refill(*answer.mutable_rewards(), replicas_.size());
  std::ranges::fill(paid, 0);
  for (const Index i : replicas_.live) {
    paid[i] = replicas_.games[i]->PaidScale() * rewards[i] + 0.0;
    AddNoise(seat, i, paid.subspan(i, 1));
  }
  return response;
}

// Players divide a probe's difference from the point by its weight. So its reward starts from the
// very reward of the point, and is rounded only once more.
Answer LockstepEngine::AnswerStep(Seat seat) {
  const std::shared_ptr<v1::PlayResponse> response = answers_[seat].Take();
  if (!round_.blocks[seat]->is_step()) {
    response->mutable_tallies()->set_first_round(position_.round);
    return response;
  }
  v1::Rewards& answer = *response->mutable_rewards();
  answer.set_first_round(position_.round);
  answer.clear_choices();
  const Matrix& gains = round_.gains[seat];
  const Index count = 1 + gains.rows();
  const absl::Span<double> all = Refill(*answer.mutable_rewards(), count * replicas_.size());
  if (std::ssize(replicas_.live) < replicas_.size()) std::ranges::fill(all, 0);
  const double sign = SignOf(seat);
  for (const Index i : replicas_.live) {
    const absl::Span<double> paid = all.subspan(i * count, count);
    const double factor = replicas_.games[i]->PaidScale();
    const double first = round_.rewards[seat][i];
    if (!rules_.TossesCoins()) {
      paid[0] = factor * first + 0.0;
      Eigen::Map<Vector>(paid.data() + 1, count - 1) =
          factor * (first + gains.col(i).array()) + 0.0;
    } else {
      for (Index j = 0; j < count; ++j) {
        paid[j] = factor * sign *
                  replicas_.streams[i].Toss(sign * (first + (j > 0 ? gains(j - 1, i) : 0)));
      }
    }
    AddNoise(seat, i, paid);
  }
  return response;
}

void LockstepEngine::Score() {
  if (!rules_.checkpoints) rewards_->Score(round_);
}

void LockstepEngine::CountActions(Seat seat) {
  const PlayedActions& actions = round_.actions[seat];
  const auto rounds = static_cast<double>(round_.blocks[seat]->rounds());
  const auto probes = static_cast<double>(actions.probes());
  const double weight = round_.blocks[seat]->action_list->blend_weight;
  for (const Index i : replicas_.live) {
    Totals& totals = replicas_.boards[i].totals();
    totals.earned[seat] += rounds * round_.rewards[seat][i];
    Vector& played = totals.played[seat].recent();
    if (actions.are_unit_vectors()) {
      played[actions.Coordinate(i)] += 1;
    } else if (probes == 0) {
      played += rounds * actions.Point(i);
    } else {
      played += (rounds - weight * probes) * actions.Point(i) + weight * actions.anchor_sum();
    }
  }
}

void LockstepEngine::Count() {
  rewards_->Count(round_);
  position_.round += round_.blocks.row->rounds();
  if (!round_.is_step()) ++position_.rounds_paid_singly;
  for (const Seat seat : kSeats) {
    CountActions(seat);
    const Block& block = *round_.blocks[seat];
    if (block.is_step()) position_.rounds_paid_singly += block.action_list->size();
    position_.choices[seat] = round_.actions[seat].choices();
  }
  position_.blocks = std::exchange(round_.blocks, {});
}

}  // namespace saddle
