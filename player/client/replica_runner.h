// The base of the runners that play one round of many matches (replicas) in each message.

#ifndef SADDLE_PLAYER_CLIENT_REPLICA_RUNNER_H_
#define SADDLE_PLAYER_CLIENT_REPLICA_RUNNER_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "saddle/player/client/lockstep_runner.h"

namespace saddle {

// One seat in every replica, a round at a time.
class ReplicaRunner : public LockstepRunner {
 public:
  explicit ReplicaRunner(const v1::Welcome& welcome)
      : LockstepRunner(welcome, 1), choices_(welcome.replica_seeds_size()) {}

 protected:
  // Sets the block's actions or same_actions, and the weights of its draws.
  virtual absl::Status Draw(v1::Block& block) = 0;
  virtual void Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) = 0;
  // Draw must say how many actions it has offered, blends included.
  void Offer(size_t actions) { actions_ = actions; }

 private:
  absl::Status Propose(v1::Block& block) final;
  absl::Status Observe(const v1::Block& block, const v1::Rewards& answer) final;

  size_t actions_ = 1;
  std::vector<uint32_t> choices_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_REPLICA_RUNNER_H_
