#ifndef SADDLE_SERVER_MATCH_STRETCH_H_
#define SADDLE_SERVER_MATCH_STRETCH_H_

#include <cstdint>
#include <vector>

#include "saddle/server/match/account.h"
#include "saddle/server/match/aggregate.h"
#include "saddle/server/match/reward_table.h"

namespace saddle {

// Some rounds that are played one by one: few enough to stay in the processor's cache.
class Stretch {
 public:
  static constexpr uint64_t kMaxRounds = 2048;

  // Finds the rewards and the scores. The choices must stay valid until Count.
  void Play(const PerSeat<Choices>& choices, const PerSeat<const Vector*>& concessions,
            RewardTable& table);

  // Adds how often each action was played.
  void Count(const PerSeat<absl::Span<int64_t>>& counts) const;

  // The row player's.
  absl::Span<double> rewards() { return absl::MakeSpan(rewards_); }
  double earned() const { return earned_; }
  const Extremes& extremes() const { return extremes_; }

 private:
  template <typename Rows, typename Columns>
  void PlayEach(Rows rows, Columns columns, const PerSeat<const Vector*>& concessions,
                RewardTable& table);

  PerSeat<Choices> choices_;
  std::vector<double> rewards_;
  double earned_ = 0;
  Extremes extremes_;
  // How often each pair of actions met. Empty unless there are far fewer pairs than rounds.
  Eigen::MatrixXi meetings_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_STRETCH_H_
