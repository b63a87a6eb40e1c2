#include "saddle/server/payoffs/matrix/matrix_scorer.h"

#include <algorithm>

namespace saddle {

void MatrixScorer::Score(const Position& position, Totals& totals, Standing& now,
                         Accuracy& accuracy) {
  PerSeat<double> average_conceded;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    const Block& block = *position.blocks[seat];
    if (block.is_step() && GradientCheck::Applies(*block.menu)) {
      accuracy.gradients[seat].Measure(*block.menu,
                                       Probe(seat, *block.menu, *now.mean_action[Opponent(seat)]));
    }
    if (state.block.get() != &block) {
      state.conceded = game_.Concession(seat, *now.mean_action[seat]);
      state.block = position.blocks[seat];
    }
    now.conceded[seat] = state.conceded;
    if (block.is_wait && block.part != Block::Part::kWholeStep && block.first_round == 0) {
      average_conceded[seat] = state.conceded;
      now.ever_conceded[seat] = now.rounds * state.conceded;
      continue;
    }
    ActionSum& played = totals.played[seat];
    const Vector average = played.Total() / now.rounds;
    average_conceded[seat] = game_.Concession(seat, average);
    now.ever_conceded[seat] =
        now.rounds * (average_conceded[seat] - game_.sides[seat].CostOf(average)) + played.spent();
  }
  now.mean_gap = std::max(0.0, now.conceded.row + now.conceded.column);
  now.average_gap = std::max(0.0, average_conceded.row + average_conceded.column);
  if (!has_checkpoints_) return;

  PerSeat<double> last = now.conceded;
  for (const Seat seat : kSeats) {
    if (position.blocks[seat]->size() > 1)
      last[seat] = game_.Concession(seat, position.LastAction(seat, replica_));
  }
  now.worst_gap = std::max(0.0, last.row + last.column);
}

ProbedPayoff MatrixScorer::Probe(Seat seat, const Menu& probes, const Vector& opponent) {
  const Vector point = probes.Listed(0, replica_);
  const Vector offer = game_.rewards->Offer(Opponent(seat), opponent);
  const Cost* cost = game_.sides[seat].cost.get();
  const Vector slope = cost != nullptr ? cost->Gradient(point) : Vector::Zero(point.size());
  ProbedPayoff payoff = {.spread = game_.spread / game_.scale,
                         .terms = offer.cwiseProduct(point).lpNorm<1>() +
                                  std::abs(game_.sides[seat].CostOf(point)) +
                                  std::abs(game_.sides[Opponent(seat)].CostOf(opponent)),
                         .gradient_terms = offer.cwiseAbs() + slope.cwiseAbs()};
  if (cost == nullptr || cost->is_linear() || !slope.allFinite()) return payoff;

  ProbeCosts& costs = seats_[seat].probe_costs;
  Vector secant(point.size());
  costs.Expand(*cost, probes, replica_, {point.data(), point.size(), 1}, secant.data());
  payoff.departures = costs.rest(0) / probes.blend_weight + probes.anchors->Values(secant - slope);
  return payoff;
}

}  // namespace saddle
