// The base of the runners that send one round or one step in each message.

#ifndef SADDLE_PLAYER_CLIENT_LOCKSTEP_RUNNER_H_
#define SADDLE_PLAYER_CLIENT_LOCKSTEP_RUNNER_H_

#include <cstdint>

#include "saddle/player/client/runner.h"

namespace saddle {

// A runner whose blocks all have one length, and each of which needs the answer to the last.
class LockstepRunner : public Runner {
 public:
  LockstepRunner(const v1::Welcome& welcome, uint64_t block_rounds)
      : rounds_(welcome.rounds()), block_rounds_(block_rounds) {}

  absl::StatusOr<const v1::PlayRequest*> NextBlock() final;
  absl::Status Answer(const v1::PlayResponse& answer) final;
  void Rewind(uint64_t round) final { sent_ = proposed_ && round > answered_rounds_; }
  uint64_t answered_rounds() const final { return answered_rounds_; }

 protected:
  // Sets all but the first round. The block holds the last one's.
  virtual absl::Status Propose(v1::Block& block) = 0;
  // Not called for a block that the end has cut short.
  virtual absl::Status Observe(const v1::Block& block, const v1::Rewards& answer) = 0;

 private:
  uint64_t rounds_;
  uint64_t block_rounds_;
  v1::PlayRequest request_;
  uint64_t answered_rounds_ = 0;
  // These describe the block that is yet to be answered.
  bool proposed_ = false;
  bool sent_ = false;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_LOCKSTEP_RUNNER_H_
