#include "saddle/server/payoffs/function/function_scorer.h"

namespace saddle {

void FunctionScorer::Score(const Position& position, Totals& totals, ScoreInputs& now,
                           Accuracy& accuracy) {
  PerSeat<Vector> means;
  PerSeat<Vector> averages;
  PerSeat<Vector> last;
  for (const Seat seat : kSeats) {
    means[seat] = *now.mean_action[seat];
    averages[seat] = totals.played[seat].Total() / now.rounds;
    last[seat] = position.LastAction(seat, replica_);
  }
  std::vector<PerSeat<Vector>> pairs = {averages, means};
  if (last.row != means.row || last.column != means.column) pairs.push_back(last);
  const std::vector<FirstOrder> found = FindFirstOrder(function_, game_, std::move(pairs));
  const FirstOrder& of_means = found[1];
  now.is_zero_sum = function_.is_zero_sum();
  now.average_gap = found[0].Gap();
  now.mean_gap = of_means.Gap();
  now.worst_gap = found.back().Gap();

  // An error of this size is the rounding that every difference has.
  const double error = of_means.players.row.error + of_means.players.column.error;
  accuracy.gap_error = error > 1e-7 * function_.typical_variation() ? game_.scale * error : 0;
  for (const Seat seat : kSeats) {
    const FirstOrder::Player& player = of_means.players[seat];
    if (now.is_zero_sum)
      now.best_response_against[Opponent(seat)] = player.reward + player.GainBound();
    if (player.curves_upward) accuracy.not_concave = seat;
    const Block& block = *position.blocks[seat];
    if (block.is_step() && GradientCheck::Applies(*block.action_list))
      accuracy.gradients[seat].Measure(*block.action_list,
                                       Probe(seat, *block.action_list, means, player));
  }
}

ProbedPayoff FunctionScorer::Probe(Seat seat, const ActionList& probes, const PerSeat<Vector>& pair,
                                   const FirstOrder::Player& player) {
  const auto write = [&](Index i, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
    x = pair.row;
    y = pair.column;
    probes.Write(probes.listed() + i, replica_, seat == Seat::kRow ? x : y);
  };
  PerSeat<Vector> rewards;
  function_.Evaluate(probes.anchors->size(), write, rewards);
  const Vector secants = (rewards[seat].array() - player.reward) / probes.blend_weight;
  Vector departures = secants - probes.anchors->Values(player.gradient);
  // The gradient that they are compared with has an error of its own.
  if (departures.maxCoeff() - departures.minCoeff() <= 2 * player.error) departures.resize(0);
  return {.spread = function_.typical_variation(),
          .terms = function_.RoundingError(player.reward) / std::numeric_limits<double>::epsilon(),
          .gradient_terms = player.gradient.cwiseAbs(),
          .departures = std::move(departures)};
}

}  // namespace saddle
