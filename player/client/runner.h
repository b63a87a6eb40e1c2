// The interface between a player's connection and the code that produces its blocks.

#ifndef SADDLE_PLAYER_CLIENT_RUNNER_H_
#define SADDLE_PLAYER_CLIENT_RUNNER_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "saddle/common/linear_algebra.h"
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

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_RUNNER_H_
