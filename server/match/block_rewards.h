// The referee's random streams, and the rewards that a block has earned, which become its answer.

#ifndef SADDLE_SERVER_MATCH_BLOCK_REWARDS_H_
#define SADDLE_SERVER_MATCH_BLOCK_REWARDS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "absl/types/span.h"
#include "saddle/common/random.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/seat.h"
#include "saddle/server/match/block.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// All of the referee's randomness in one match. Each seat's draws and noise have streams of their
// own, which are used alike whichever engine plays a block. So they show nothing of the opponent.
struct RandomStreams {
  explicit RandomStreams(uint64_t seed)
      : draws{{seed, "referee/row/draws"}, {seed, "referee/column/draws"}},
        noise{{seed, "referee/row/noise"}, {seed, "referee/column/noise"}},
        joint(seed, "referee/joint") {}

  // Bernoulli feedback: +1 or −1, with this mean.
  double Toss(double reward) { return 2 * joint.Uniform() < 1 + reward ? 1 : -1; }

  PerSeat<Random> draws;
  PerSeat<Random> noise;
  Random joint;
};

class AnswerPool {
 public:
  // An answer that nobody else holds. It may still have the contents of its last use.
  std::shared_ptr<v1::PlayResponse> Take() {
    for (const auto& answer : answers_) {
      if (answer.use_count() == 1) return answer;
    }
    return answers_.emplace_back(std::make_shared<v1::PlayResponse>());
  }

 private:
  std::vector<std::shared_ptr<v1::PlayResponse>> answers_;
};

// The rewards of one action, as count·reference + deviation. Rewards that are nearly equal add up
// with no loss this way, and rewards that are equal give the same sum however the opponent's blocks
// divided them.
struct RewardSum {
  void Add(const RewardSum& more) {
    if (count == 0) reference = more.reference;
    deviation += static_cast<double>(more.count) * (more.reference - reference) + more.deviation;
    count += more.count;
  }
  double Total() const { return static_cast<double>(count) * reference + deviation; }

  int64_t count = 0;
  double reference = 0;
  double deviation = 0;
};

using Answer = std::shared_ptr<const v1::PlayResponse>;

// Indexes into an action list, one a round.
using Choices = std::variant<absl::Span<const uint8_t>, absl::Span<const uint32_t>>;

// What one seat has earned in the block that it is playing, and the answer that this becomes.
// It draws on streams of that seat's own.
class BlockRewards {
 public:
  // A player is paid `factor` times its reward, and then `noise` is added.
  BlockRewards(Seat seat, RandomStreams& streams, double factor, double noise);

  // The block must outlive the next call of Close.
  void Open(const Block& block);

  // The actions of `count` rounds from `round` on: read from a sequence, or drawn.
  // Valid until the next call.
  Choices Choose(uint64_t round, size_t count);

  // Both take entries of this seat's table in RewardTables: for the rounds that were last chosen,
  // or by action.
  void Credit(absl::Span<const double> rewards);
  void Credit(absl::Span<const RewardSum> by_action);

  Answer Close();

 private:
  double factor_;
  double noise_;
  Random& draws_;
  Random& noise_draws_;

  const Block* block_ = nullptr;
  std::optional<Categorical> mixture_;
  std::optional<ByteCategorical> quick_;
  std::vector<uint32_t> drawn_;
  bool drawn_ahead_ = false;  // All the choices are in the answer already.
  std::shared_ptr<v1::PlayResponse> answer_;
  AnswerPool answers_;
  std::vector<RewardSum> sums_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_REWARDS_H_
