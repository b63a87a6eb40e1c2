#include "saddle/server/payoffs/matrix/matrix_scorer.h"

#include <algorithm>

namespace saddle {

void MatrixScorer::Score(const Position& position, const Drafts& drafts,
                         const Heartbeat& heartbeat) {
  for (Draft* draft : drafts) {
    try {
      ScoreOne(position, *draft);
    } catch (const OracleError& error) {
      draft->failure = OracleFailure(error);
    }
    if (drafts.size() > 1 && !heartbeat()) return;
  }
}

void MatrixScorer::ScoreOne(const Position& position, Draft& draft) {
  auto& [rules, watched, totals, accuracy, now, failure] = draft;
  const Game& game = now.game;
  PerSeat<double> average_best_response_against;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[rules.replica][seat];
    const Block& block = *position.blocks[seat];
    if (block.is_step() && GradientCheck::Applies(*block.action_list)) {
      accuracy.gradients[seat].Measure(*block.action_list, Probe(draft, seat, *block.action_list));
    }
    if (state.block.get() != &block) {
      state.best_response_against = game.BestResponseValue(seat, now.mean_action[seat]);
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
    average_best_response_against[seat] = game.BestResponseValue(seat, average);
    now.total_best_response_against[seat] =
        now.rounds * (average_best_response_against[seat] - game.sides[seat].CostOf(average)) +
        played.spent();
  }
  now.mean_gap = std::max(0.0, now.best_response_against.row + now.best_response_against.column);
  now.average_gap =
      std::max(0.0, average_best_response_against.row + average_best_response_against.column);
  if (!rules.checkpoints) return;

  PerSeat<double> last = now.best_response_against;
  for (const Seat seat : kSeats) {
    if (position.blocks[seat]->size() > 1)
      last[seat] = game.BestResponseValue(seat, position.LastAction(seat, rules.replica));
  }
  now.worst_gap = std::max(0.0, last.row + last.column);
}

ProbedPayoff MatrixScorer::Probe(const Draft& draft, Seat seat, const ActionList& probes) {
  const Game& game = draft.now.game;
  const Index replica = draft.rules.replica;
  const Vector& opponent = draft.now.mean_action[Opponent(seat)];
  const Vector point = probes.Listed(0, replica);
  const Vector payoff_vector = game.rewards->PayoffVector(Opponent(seat), opponent);
  const Cost* cost = game.sides[seat].cost.get();
  const Vector slope = cost != nullptr ? cost->Gradient(point) : Vector::Zero(point.size());
  ProbedPayoff payoff = {.spread = game.spread / game.scale,
                         .terms = payoff_vector.cwiseProduct(point).lpNorm<1>() +
                                  std::abs(game.sides[seat].CostOf(point)) +
                                  std::abs(game.sides[Opponent(seat)].CostOf(opponent)),
                         .gradient_terms = payoff_vector.cwiseAbs() + slope.cwiseAbs()};
  if (cost == nullptr || cost->is_linear() || !slope.allFinite()) return payoff;

  ProbeCosts& costs = seats_[replica][seat].probe_costs;
  Vector secant(point.size());
  costs.Expand(*cost, probes, replica, {point.data(), point.size(), 1}, secant.data());
  payoff.departures =
      costs.remainder(0) / probes.blend_weight + probes.anchors->Values(secant - slope);
  return payoff;
}

}  // namespace saddle
