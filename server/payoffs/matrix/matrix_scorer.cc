#include "saddle/server/payoffs/matrix/matrix_scorer.h"

#include <algorithm>

namespace saddle {

void MatrixScorer::Score(const Position& position, Totals& totals, ScoreInputs& now,
                         Accuracy& accuracy) {
  PerSeat<double> average_best_response_against;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    const Block& block = *position.blocks[seat];
    if (block.is_step() && GradientCheck::Applies(*block.action_list)) {
      accuracy.gradients[seat].Measure(
          *block.action_list, Probe(seat, *block.action_list, *now.mean_action[Opponent(seat)]));
    }
    if (state.block.get() != &block) {
      state.best_response_against = game_.BestResponseValue(seat, *now.mean_action[seat]);
      state.block = position.blocks[seat];
    }
    now.best_response_against[seat] = state.best_response_against;
    if (block.is_wait && block.part != Block::Part::kWholeStep && block.first_round == 0) {
      average_best_response_against[seat] = state.best_response_against;
      now.total_best_response_against[seat] = now.rounds * state.best_response_against;
      continue;
    }
    ActionSum& played = totals.played[seat];
    const Vector average = played.Total() / now.rounds;
    average_best_response_against[seat] = game_.BestResponseValue(seat, average);
    now.total_best_response_against[seat] =
        now.rounds * (average_best_response_against[seat] - game_.sides[seat].CostOf(average)) +
        played.spent();
  }
  now.mean_gap = std::max(0.0, now.best_response_against.row + now.best_response_against.column);
  now.average_gap =
      std::max(0.0, average_best_response_against.row + average_best_response_against.column);
  if (!has_checkpoints_) return;

  PerSeat<double> last = now.best_response_against;
  for (const Seat seat : kSeats) {
    if (position.blocks[seat]->size() > 1)
      last[seat] = game_.BestResponseValue(seat, position.LastAction(seat, replica_));
  }
  now.worst_gap = std::max(0.0, last.row + last.column);
}

ProbedPayoff MatrixScorer::Probe(Seat seat, const ActionList& probes, const Vector& opponent) {
  const Vector point = probes.Listed(0, replica_);
  const Vector payoff_vector = game_.rewards->PayoffVector(Opponent(seat), opponent);
  const Cost* cost = game_.sides[seat].cost.get();
  const Vector slope = cost != nullptr ? cost->Gradient(point) : Vector::Zero(point.size());
  ProbedPayoff payoff = {.spread = game_.spread / game_.scale,
                         .terms = payoff_vector.cwiseProduct(point).lpNorm<1>() +
                                  std::abs(game_.sides[seat].CostOf(point)) +
                                  std::abs(game_.sides[Opponent(seat)].CostOf(opponent)),
                         .gradient_terms = payoff_vector.cwiseAbs() + slope.cwiseAbs()};
  if (cost == nullptr || cost->is_linear() || !slope.allFinite()) return payoff;

  ProbeCosts& costs = seats_[seat].probe_costs;
  Vector secant(point.size());
  costs.Expand(*cost, probes, replica_, {point.data(), point.size(), 1}, secant.data());
  payoff.departures =
      costs.remainder(0) / probes.blend_weight + probes.anchors->Values(secant - slope);
  return payoff;
}

}  // namespace saddle
