#include "saddle/server/match/lockstep_engine.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/choices.h"
#include "saddle/common/base/repeated.h"
#include "saddle/common/sampling/normals.h"

namespace saddle {
namespace {

// A dot product adds in an order that does not depend on where the column lies in memory.
double Sum(const VectorView& column) { return column.dot(Vector::Ones(column.size())); }

double SignOf(Seat seat) { return seat == Seat::kRow ? 1 : -1; }

}  // namespace

LockstepEngine::SeatState::SeatState(Seat seat, Replicas& replicas)
    : actions(seat, replicas), costs(replicas.runs.size()), scores(replicas.size()) {}

LockstepEngine::LockstepEngine(Replicas& replicas, Position& position, const Pulse& pulse)
    : replicas_(replicas),
      position_(position),
      pulse_(pulse),
      rules_(replicas.boards[0].rules()),
      watches_bounds_(std::ranges::any_of(replicas.games, &Game::bound_is_stated)),
      seats_{{Seat::kRow, replicas}, {Seat::kColumn, replicas}},
      rewards_(Vector::Zero(replicas.size())),
      coins_(rewards_),
      gaps_(rewards_),
      worst_gaps_(rewards_) {}

bool LockstepEngine::Plays(const Block& row, const Block& column) const {
  const auto is_round = [](const Block& block) {
    return block.rounds() == 1 && block.is_drawn() && !block.is_mixture;
  };
  // Unless the results count steps, the trace has rows within a step.
  const auto is_step = [&](const Block& block) {
    return rules_.counts_steps && block.is_wait && block.rounds() == kStepRounds &&
           block.first_round % kStepRounds == 0 &&
           (!block.is_step() ||
            (block.part == Block::Part::kWholeStep && block.menu->listed() == 1));
  };
  return (is_round(row) && is_round(column)) || (is_step(row) && is_step(column));
}

PerSeat<Answer> LockstepEngine::Pay(Blocks blocks) {
  blocks_ = std::move(blocks);
  for (const Seat seat : kSeats) {
    seats_[seat].actions.Choose(*blocks_[seat]);
    if (is_step()) PrepareProbes(seat);
  }
  FindRewards();
  for (const Seat seat : kSeats) {
    if (is_step()) FindGains(seat);
  }
  if (watches_bounds_) WatchBounds();
  if (is_step()) return {AnswerStep(Seat::kRow), AnswerStep(Seat::kColumn)};
  const bool tosses = rules_.feedback == Feedback::kBernoulli;
  for (size_t i = 0; tosses && i < replicas_.streams.size(); ++i) {
    coins_[static_cast<Index>(i)] = replicas_.streams[i].Toss(rewards_[static_cast<Index>(i)]);
  }
  return {AnswerRound(Seat::kRow, tosses ? coins_ : rewards_),
          AnswerRound(Seat::kColumn, tosses ? coins_ : rewards_)};
}

// A unit vector's offer is a column of the matrix, and its reward is an entry of the other's offer.
void LockstepEngine::FindRewards() {
  PlayedActions& row = seats_.row.actions;
  PlayedActions& column = seats_.column.actions;
  if (row.are_unit_vectors() && column.are_unit_vectors()) {
    for (const Index i : replicas_.live) rewards_[i] = column.Offer(i)[row.Coordinate(i)];
  } else if (row.are_unit_vectors()) {
    for (const Index i : replicas_.live) rewards_[i] = -column.Point(i).dot(row.Offer(i));
  } else {
    column.FindOffers();
    for (const Index i : replicas_.live) rewards_[i] = row.Point(i).dot(column.Offer(i));
  }
  for (const Index i : replicas_.live) rewards_[i] += column.Cost(i) - row.Cost(i);
}

// The slope of a seat's reward toward its anchors is what the opponent offers, less that of its
// cost.
void LockstepEngine::PrepareProbes(Seat seat) {
  SeatState& state = seats_[seat];
  const Block& block = *blocks_[seat];
  const Side& side = replicas_.games[0]->sides[seat];
  state.directions.Use(block.is_step() ? block.menu->anchors : nullptr, side);
  state.levels.setZero(replicas_.size());
  state.spent.setZero(replicas_.size());
  if (state.directions.size() == 0 || !state.actions.has_costs()) return;
  const auto probes = static_cast<double>(state.directions.size());
  state.slopes.setZero(side.set->dimension(), replicas_.size());
  state.rests.setZero(state.directions.size(), replicas_.size());
  for (size_t each = 0; each < replicas_.runs.size(); ++each) {
    const Replicas::Run& run = replicas_.runs[each];
    const Cost* cost = replicas_.games[run.first]->sides[seat].cost.get();
    if (cost == nullptr) continue;
    ProbeCosts& costs = state.costs[each];
    costs.Expand(*cost, *block.menu, run.first, state.actions.Points(run),
                 state.slopes.col(run.first).data());
    for (Index i = run.first; i < run.first + run.count; ++i) {
      const auto [value, level] = costs.secant(i - run.first);
      state.actions.SetCost(i, value);
      state.levels[i] = level;
      state.rests.col(i) = costs.rest(i - run.first);
      state.spent[i] = block.menu->blend_weight *
                           (state.slopes.col(i).dot(state.directions.sum()) - probes * level) +
                       Sum(state.rests.col(i));
    }
  }
}

void LockstepEngine::FindGains(Seat seat) {
  SeatState& state = seats_[seat];
  state.gains.resize(state.directions.size(), replicas_.size());
  if (state.directions.size() == 0) return;
  PlayedActions& opponent = seats_[Opponent(seat)].actions;
  opponent.FindOffers();
  const bool has_costs = state.actions.has_costs();
  if (has_costs) state.slopes = opponent.offers() - state.slopes;
  const Matrix& values =
      state.directions.Values(has_costs ? state.slopes : opponent.offers(), state.gains);
  const double weight = blocks_[seat]->menu->blend_weight;
  for (const Index i : replicas_.live) {
    const double level = state.actions.Point(i).dot(opponent.offers().col(i)) - state.levels[i];
    state.gains.col(i) = weight * (values.col(i).array() - level);
  }
  if (has_costs) state.gains -= state.rests;
}

void LockstepEngine::WatchBounds() {
  std::erase_if(replicas_.live, [&](Index i) {
    double largest = std::abs(rewards_[i]);
    for (const Seat seat : kSeats) {
      const Matrix& gains = seats_[seat].gains;
      if (!is_step() || gains.rows() == 0) continue;
      largest =
          std::max(largest, (SignOf(seat) * rewards_[i] + gains.col(i).array()).abs().maxCoeff());
    }
    return !replicas_.boards[i].Allows(largest);
  });
}

std::shared_ptr<v1::PlayResponse> LockstepEngine::NewAnswer(Seat seat) {
  auto& answers = seats_[seat].answers;
  const auto free = std::ranges::find(answers, 1, &std::shared_ptr<v1::PlayResponse>::use_count);
  return free != answers.end() ? *free : answers.emplace_back(std::make_shared<v1::PlayResponse>());
}

void LockstepEngine::AddNoise(Seat seat, Index replica, absl::Span<double> rewards) {
  if (rules_.noise == 0) return;
  AddNormals(replicas_.games[replica]->PaidNoise(rules_.noise),
             replicas_.streams[replica].noise[seat], rewards);
}

// Adding zero turns −0 into +0, whose sign would otherwise show how the reward was computed.
Answer LockstepEngine::AnswerRound(Seat seat, const Vector& rewards) {
  const std::shared_ptr<v1::PlayResponse> response = NewAnswer(seat);
  v1::Rewards& answer = *response->mutable_rewards();
  answer.set_first_round(position_.round);
  answer.clear_choices();
  PackChoices(seats_[seat].actions.choices(), blocks_[seat]->size(), *answer.mutable_choices());
  const absl::Span<double> paid = Refill(*answer.mutable_rewards(), replicas_.size());
  std::ranges::fill(paid, 0);
  for (const Index i : replicas_.live) {
    paid[i] = SignOf(seat) * replicas_.games[i]->PaidScale() * rewards[i] + 0.0;
    AddNoise(seat, i, paid.subspan(i, 1));
  }
  return response;
}

// Players divide a probe's difference from the point by its weight. So its reward starts from the
// very reward of the point, and is rounded only once more.
Answer LockstepEngine::AnswerStep(Seat seat) {
  const std::shared_ptr<v1::PlayResponse> response = NewAnswer(seat);
  if (!blocks_[seat]->is_step()) {
    response->mutable_tallies()->set_first_round(position_.round);
    return response;
  }
  v1::Rewards& answer = *response->mutable_rewards();
  answer.set_first_round(position_.round);
  answer.clear_choices();
  const Matrix& gains = seats_[seat].gains;
  const Index count = 1 + gains.rows();
  const absl::Span<double> all = Refill(*answer.mutable_rewards(), count * replicas_.size());
  if (std::ssize(replicas_.live) < replicas_.size()) std::ranges::fill(all, 0);
  const double sign = SignOf(seat);
  for (const Index i : replicas_.live) {
    const absl::Span<double> paid = all.subspan(i * count, count);
    const double factor = replicas_.games[i]->PaidScale();
    const double first = sign * rewards_[i];
    if (rules_.feedback == Feedback::kExact) {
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
  if (rules_.checkpoints) return;
  bool failed = false;
  for (const Index i : replicas_.live) {
    if (i % 16 == 15 && !pulse_()) return;
    try {
      const PerSeat<double> conceded = {seats_.row.actions.Concession(i),
                                        seats_.column.actions.Concession(i)};
      worst_gaps_[i] = gaps_[i] = conceded.row + conceded.column;
      for (const Seat seat : kSeats) {
        if (!blocks_[seat]->is_step()) continue;
        const double worst = seats_[seat].scores[i].Worst(
            *replicas_.games[i], seat, *blocks_[seat]->menu, i, conceded[seat], gaps_[i], pulse_);
        worst_gaps_[i] = std::max(worst_gaps_[i], worst + conceded[Opponent(seat)]);
      }
    } catch (const OracleError& error) {
      replicas_.boards[i].End(OracleFailure(error));
      failed = true;
    }
  }
  if (failed)
    std::erase_if(replicas_.live,
                  [&](Index i) { return replicas_.boards[i].ending().has_value(); });
}

void LockstepEngine::CountActions(Seat seat) {
  SeatState& state = seats_[seat];
  PlayedActions& actions = state.actions;
  const auto rounds = static_cast<double>(blocks_[seat]->rounds());
  const auto probes = static_cast<double>(is_step() ? state.directions.size() : 0);
  const double weight = blocks_[seat]->menu->blend_weight;
  for (const Index i : replicas_.live) {
    Totals& totals = replicas_.boards[i].totals();
    ActionSum& played = totals.played[seat];
    played.Spend(rounds * actions.Cost(i));
    if (actions.are_unit_vectors()) {
      played.recent()[actions.Coordinate(i)] += 1;
    } else if (probes == 0) {
      played.recent() += rounds * actions.Point(i);
    } else {
      played.recent() +=
          (rounds - weight * probes) * actions.Point(i) + weight * state.directions.sum();
      played.Spend(state.spent[i]);
      totals.earned += SignOf(seat) * Sum(state.gains.col(i));
    }
  }
}

void LockstepEngine::Count() {
  const uint64_t rounds = blocks_.row->rounds();
  for (const Seat seat : kSeats) CountActions(seat);
  for (const Index i : replicas_.live) {
    Totals& totals = replicas_.boards[i].totals();
    totals.earned += static_cast<double>(rounds) * rewards_[i];
    if (rules_.checkpoints) continue;
    totals.worst_gap = std::max(totals.worst_gap, worst_gaps_[i]);
    totals.typical_gap.Add(gaps_[i]);
  }
  position_.round += rounds;
  if (!is_step()) ++position_.rounds_paid_singly;
  for (const Seat seat : kSeats) {
    if (blocks_[seat]->is_step()) position_.rounds_paid_singly += blocks_[seat]->menu->size();
    position_.choices[seat] = seats_[seat].actions.choices();
  }
  position_.blocks = std::exchange(blocks_, {});
}

}  // namespace saddle
