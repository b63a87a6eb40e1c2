// What produces a player's blocks: the interface, and the bases of those that send one round or one
// step in each message.

#ifndef SADDLE_PLAYER_CLIENT_RUNNER_H_
#define SADDLE_PLAYER_CLIENT_RUNNER_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/player/play.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// Makes a seat's blocks, and takes their answers. It does no I/O, and the blocks that it makes do
// not depend on when it is asked for them.
class Runner {
 public:
  virtual ~Runner() = default;

  // The next block to send; null if an answer must come first, or if all rounds have been sent.
  virtual absl::StatusOr<const v1::PlayRequest*> NextBlock() = 0;

  // Takes the answer to the oldest block in flight.
  virtual absl::Status Answer(const v1::PlayResponse& answer) = 0;

  // For a resumed stream: NextBlock repeats the blocks from `round` on.
  virtual void Rewind(uint64_t round) = 0;

  virtual uint64_t answered_rounds() const = 0;

  // The count of rounds that the learner's present call is about: the first round of the plan that
  // it proposes, or the last of the one that it observes.
  uint64_t current_round() const { return current_round_; }

 protected:
  void set_current_round(uint64_t round) { current_round_ = round; }

  static void Append(const VectorView& point, v1::Action& action) {
    action.mutable_coordinates()->Add(point.data(), point.data() + point.size());
  }
  static absl::Status UnfitAnswer() {
    return absl::InternalError("the referee's answer does not fit the block that it follows");
  }

 private:
  uint64_t current_round_ = 0;
};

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

// A learner for each of Welcome's seeds. Their plans are played one round at a time, however long
// they are. If each plan is one drawn round, a replica plays exactly as it would alone.
//
// Where a block is a step, they must hold one action throughout.
absl::StatusOr<std::unique_ptr<Runner>> Replicate(const v1::Welcome& welcome,
                                                  const LearnerFactory& make_learner);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_RUNNER_H_
