#include "saddle/server/match/overlap_engine.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "saddle/server/match/steps.h"

namespace saddle {
namespace {

// Drawing a pair's count costs about as much as drawing this many rounds.
constexpr uint64_t kRoundsPerPair = 4;

// A seat that waits receives no rewards, but the rounds are still played one by one for the other.
bool ArePaidSingly(const Block& row, const Block& column) {
  if (row.is_wait != column.is_wait) return (row.is_wait ? column : row).is_paid_singly();
  return !row.is_wait && row.is_paid_singly() && column.is_paid_singly();
}

BlockRewards MakeBlockRewards(const Scoreboard& board, RandomStreams& streams, Seat seat) {
  return {seat, streams, board.game().PaidScale(), board.game().PaidNoise(board.rules().noise)};
}

}  // namespace

void Chunk::Play(const PerSeat<Choices>& choices, OverlapRewards& rewards) {
  choices_ = choices;
  std::visit([&](auto rows, auto columns) { PlayEach(rows, columns, rewards); }, choices.row,
             choices.column);
  earned_.column = entries_.column.empty() ? -earned_.row : 0;
  for (const double loss : entries_.column) {
    earned_.column -= loss;
    extremes_.IncludeLoss(loss);
  }
}

template <typename Rows, typename Columns>
void Chunk::PlayEach(Rows rows, Columns columns, OverlapRewards& rewards) {
  const Vector& row_best_response_values = rewards.best_response_values(Seat::kRow);
  const Vector& column_best_response_values = rewards.best_response_values(Seat::kColumn);
  Extremes extremes;
  double earned = 0;
  const auto score = [&](Index row, Index column, double reward, int count) {
    const double gap = row_best_response_values[row] + column_best_response_values[column];
    extremes.Include(gap, reward);
    earned += count * reward;
    return gap;
  };

  const auto [wins, losses] = rewards.Known();
  if (wins == nullptr || 4 * wins->size() > std::ssize(rows)) {
    meetings_.resize(0, 0);
    rewards.FindEach(choices_, entries_);
    for (size_t i = 0; i < rows.size(); ++i)
      extremes.typical_gap.Add(score(rows[i], columns[i], entries_.row[i], 1));
  } else {
    FindLogGaps(row_best_response_values.head(wins->rows()),
                column_best_response_values.head(wins->cols()));
    meetings_.setZero(wins->rows(), wins->cols());
    entries_.row.resize(rows.size());
    double* entries = entries_.row.data();
    int* meetings = meetings_.data();
    const double* cells = wins->data();
    const Index height = wins->rows();
    for (size_t i = 0; i < rows.size(); ++i) {
      const Index cell = rows[i] + height * columns[i];
      entries[i] = cells[cell];
      ++meetings[cell];
    }
    for (Index column = 0; column < wins->cols(); ++column) {
      for (Index row = 0; row < height; ++row) {
        const int count = meetings_(row, column);
        if (count > 0 && score(row, column, (*wins)(row, column), count) > 0)
          extremes.typical_gap.AddLogarithm(log_gaps_(row, column), count);
      }
    }
    entries_.column.resize(losses == wins ? 0 : rows.size());
    for (size_t i = 0; i < entries_.column.size(); ++i)
      entries_.column[i] = (*losses)(rows[i], columns[i]);
  }
  extremes_ = extremes;
  earned_.row = earned;
}

void Chunk::FindLogGaps(const VectorView& row_values, const VectorView& column_values) {
  auto& [row, column] = best_response_values_;
  if (std::ranges::equal(row, row_values) && std::ranges::equal(column, column_values)) return;
  row = row_values;
  column = column_values;
  log_gaps_ = Matrix::NullaryExpr(row.size(), column.size(), [&](Index i, Index j) {
    return std::log(row_values[i] + column_values[j]);
  });
}

void Chunk::TossCoins(RandomStreams& streams) {
  for (const Seat seat : kSeats) {
    for (double& entry : entries_[seat]) entry = streams.Toss(entry);
  }
}

void Chunk::Count(const PerSeat<absl::Span<int64_t>>& counts) const {
  for (Index column = 0; column < meetings_.cols(); ++column) {
    for (Index row = 0; row < meetings_.rows(); ++row) counts.row[row] += meetings_(row, column);
    counts.column[column] += meetings_.col(column).sum();
  }
  if (meetings_.size() > 0) return;
  for (const Seat seat : kSeats) {
    std::visit(
        [&](auto choices) {
          for (const uint32_t choice : choices) ++counts[seat][choice];
        },
        choices_[seat]);
  }
}

OverlapEngine::OverlapEngine(Scoreboard& board, RandomStreams& streams, Position& position,
                             const Heartbeat& heartbeat, std::unique_ptr<OverlapRewards> rewards)
    : board_(board),
      streams_(streams),
      position_(position),
      heartbeat_(heartbeat),
      seats_{{MakeBlockRewards(board, streams, Seat::kRow)},
             {MakeBlockRewards(board, streams, Seat::kColumn)}},
      rewards_(std::move(rewards)),
      last_round_draws_(board.rules().seed, "referee/last round") {}

void OverlapEngine::Start(PerSeat<BlockQueue>& queues) {
  const PerSeat<bool> started = {!InPlay(Seat::kRow), !InPlay(Seat::kColumn)};
  for (const Seat seat : kSeats) {
    if (!started[seat]) continue;
    if (queues[seat].front()->part == Block::Part::kWholeStep) SplitStep(seat, queues[seat]);
    seats_[seat].block = std::move(queues[seat].front());
    queues[seat].pop_front();
    seats_[seat].block_rewards.Open(*seats_[seat].block);
  }
  for (const Seat seat : kSeats) {
    if (!started[seat]) continue;
    if (const std::optional<Ending> refusal = CheckHoldsStill(
            board_.rules(), position_, seat, *seats_[seat].block, *seats_[Opponent(seat)].block)) {
      board_.End(*refusal);
      return;
    }
  }
  ScoreActionLists();
}

void OverlapEngine::ScoreActionLists() {
  const auto& [row, column] = seats_;
  rewards_->Start({row.block.get(), column.block.get()},
                  std::min(row.block->end_round, column.block->end_round) - position_.round);
  if (board_.ending()) return;
  for (const Seat seat : kSeats) {
    SeatState& state = seats_[seat];
    if (state.action_list != state.block->action_list) {
      state.action_list = state.block->action_list;
      board_.totals().played[seat].Open(state.action_list, rewards_->costs(seat));
    }
  }
}

PerSeat<Answer> OverlapEngine::Play(uint64_t last_round) {
  const Block& row = *seats_.row.block;
  const Block& column = *seats_.column.block;
  const uint64_t first = position_.round;
  uint64_t end = std::min({row.end_round, column.end_round, last_round});
  if (row.is_mixture && column.is_mixture &&
      end - first > kRoundsPerPair * row.size() * column.size()) {
    PlayInBulk(end);
  } else {
    end = std::min(end, first + Chunk::kMaxRounds);
    PlayRoundByRound(end);
  }
  if (board_.ending()) return {};

  if (ArePaidSingly(row, column)) position_.rounds_paid_singly += end - first;
  position_.round = end;
  for (const Seat seat : kSeats) {
    if (position_.blocks[seat] != seats_[seat].block) position_.blocks[seat] = seats_[seat].block;
  }
  return {Close(Seat::kRow), Close(Seat::kColumn)};
}

Answer OverlapEngine::Close(Seat seat) {
  if (InPlay(seat)) return nullptr;
  SeatState& state = seats_[seat];
  Answer answer = state.block_rewards.Close();
  if (!state.held || state.block->part == Block::Part::kStepProbes) state.held = std::move(answer);
  return state.block->ends_message ? std::exchange(state.held, nullptr) : nullptr;
}

bool OverlapEngine::Accept(const Extremes& extremes, const PerSeat<double>& earned) {
  if (board_.ending() || !board_.Allows(extremes.LargestRewards())) return false;
  Totals& totals = board_.totals();
  totals.worst_gap = std::max(totals.worst_gap, extremes.worst_gap);
  totals.typical_gap.Add(extremes.typical_gap);
  for (const Seat seat : kSeats) totals.earned[seat] += earned[seat];
  return true;
}

void OverlapEngine::PlayRoundByRound(uint64_t end) {
  auto& [row, column] = seats_;
  const uint64_t first = position_.round;
  const PerSeat<Choices> choices = {row.block_rewards.Choose(first, end - first),
                                    column.block_rewards.Choose(first, end - first)};
  chunk_.Play(choices, *rewards_);
  if (!Accept(chunk_.extremes(), chunk_.earned())) return;
  auto& played = board_.totals().played;
  chunk_.Count({played.row.counts(), played.column.counts()});
  if (board_.rules().TossesCoins()) chunk_.TossCoins(streams_);
  for (const Seat seat : kSeats) {
    position_.choices[seat][0] =
        std::visit([](auto all) -> uint32_t { return all.back(); }, choices[seat]);
    seats_[seat].block_rewards.Credit(chunk_.entries(seat));
  }
}

void OverlapEngine::PlayInBulk(uint64_t end) {
  const auto& [row, column] = seats_;
  const RewardTables tables = rewards_->FindAll();
  if (board_.ending()) return;
  const auto rounds = static_cast<int64_t>(end - position_.round);
  const BulkRounds played =
      SampleInBulk({{row.block->weights, rewards_->best_response_values(Seat::kRow)},
                    {column.block->weights, rewards_->best_response_values(Seat::kColumn)}},
                   tables, rounds, board_.rules().feedback, streams_.joint, heartbeat_);
  if (!Accept(played.extremes, played.earned)) return;
  for (const Seat seat : kSeats) {
    seats_[seat].block_rewards.Credit(played.sums[seat]);
    const absl::Span<int64_t> counts = board_.totals().played[seat].counts();
    // The rounds are exchangeable, so any of them is as likely to be the last.
    double place = last_round_draws_.Uniform() * static_cast<double>(rounds);
    for (size_t i = 0; i < played.sums[seat].size(); ++i) {
      const int64_t count = played.sums[seat][i].count;
      counts[i] += count;
      if (count > 0 && place > 0) position_.choices[seat][0] = i;
      place -= static_cast<double>(count);
    }
  }
}

}  // namespace saddle
