// A game that is given by a matrix: its scores, and its rewards for OverlapEngine.

#include <algorithm>
#include <map>
#include <memory>

#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/reward_table.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {
namespace {

// Scores each new action list, and keeps the table of the two action lists in play.
class MatrixOverlap final : public OverlapRewards {
 public:
  MatrixOverlap(const Game& game, bool scored, const Heartbeat& heartbeat)
      : game_(game), scored_(scored), heartbeat_(heartbeat), table_(heartbeat) {}

  void Start(const PerSeat<const Block*>& blocks, uint64_t rounds) override;
  const Vector& best_response_values(Seat seat) const override {
    return action_lists_[seat]->best_response_values();
  }
  const Vector& costs(Seat seat) const override { return action_lists_[seat]->costs(); }
  RewardTables Known() const override;
  RewardTables FindAll() override;
  void FindEach(const PerSeat<Choices>& choices, PerSeat<std::vector<double>>& entries) override;

 private:
  const Game& game_;
  bool scored_;
  const Heartbeat& heartbeat_;
  PerSeat<const Block*> blocks_;
  PerSeat<std::unique_ptr<ScoredActionList>> action_lists_;
  RewardTable table_;
  Matrix line_;  // The part of the table that is played against a seat that waits.
};

// Scoring waits until a block starts, so that the oracles' warm starts see the blocks in the order
// of play.
void MatrixOverlap::Start(const PerSeat<const Block*>& blocks, uint64_t rounds) {
  blocks_ = blocks;
  bool new_action_list = false;
  for (const Seat seat : kSeats) {
    if (action_lists_[seat] &&
        &action_lists_[seat]->action_list() == blocks[seat]->action_list.get())
      continue;
    action_lists_[seat] = std::make_unique<ScoredActionList>(blocks[seat]->action_list, game_, seat,
                                                             heartbeat_, scored_);
    new_action_list = true;
  }
  if (new_action_list) {
    if (!heartbeat_()) return;
    TightenScores(*action_lists_.row, *action_lists_.column, heartbeat_);
    table_.Reset(*action_lists_.row, *action_lists_.column);
  }
  if (blocks.row->is_wait || blocks.column->is_wait) return;
  table_.Expect(rounds, blocks.row->is_drawn() && blocks.column->is_drawn());
}

RewardTables MatrixOverlap::Known() const {
  const Matrix* table = table_.filled() ? &table_.whole() : nullptr;
  return {table, table};
}

RewardTables MatrixOverlap::FindAll() {
  if (!blocks_.row->is_wait && !blocks_.column->is_wait) return {&table_.whole(), &table_.whole()};
  line_ = table_.TopLeft(blocks_.row->size(), blocks_.column->size());
  return {&line_, &line_};
}

void MatrixOverlap::FindEach(const PerSeat<Choices>& choices,
                             PerSeat<std::vector<double>>& entries) {
  const auto find = [&](auto rows, auto columns) {
    entries.row.resize(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) entries.row[i] = table_.Look(rows[i], columns[i]);
  };
  std::visit(find, choices.row, choices.column);
}

// Exact duality gaps and regrets, from best responses.
class MatrixScorer final : public Scorer {
 public:
  void Score(const Position& position, const Drafts& drafts, const Heartbeat& heartbeat) override;

 private:
  struct SeatState {
    // A long block spans many rows, and its mean action is scored once.
    std::shared_ptr<const Block> block;
    double best_response_against = 0;
  };

  void ScoreOne(const Position& position, Draft& draft);

  std::map<Index, PerSeat<SeatState>> seats_;  // By replica.
};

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

}  // namespace

std::unique_ptr<Scorer> MakeMatrixScorer() { return std::make_unique<MatrixScorer>(); }

std::unique_ptr<OverlapRewards> MakeMatrixOverlap(const Game& game, bool scored,
                                                  const Heartbeat& heartbeat) {
  return std::make_unique<MatrixOverlap>(game, scored, heartbeat);
}

}  // namespace saddle
