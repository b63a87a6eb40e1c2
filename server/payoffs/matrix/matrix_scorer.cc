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

}  // namespace saddle
