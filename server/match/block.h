#ifndef SADDLE_SERVER_MATCH_BLOCK_H_
#define SADDLE_SERVER_MATCH_BLOCK_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/server/match/rules.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// Called now and then during long work on one block. False means that the match has ended
// meanwhile, and the work can be dropped.
using Pulse = std::function<bool()>;

struct Anchors {
  Matrix points;
  // What each offers the opponent. Computed once, when a blend is first played.
  Matrix offers;
  // Likewise, what each concedes when it is played as it is.
  Vector concessions = {};
};

// A block that has passed every check.
struct Block {
  // The number of actions, blends included.
  Index size() const { return actions.cols() + (anchors ? anchors->points.cols() : 0); }
  // The referee draws the actions of a mixture, and of draws.
  bool is_drawn() const { return weights.size() > 0; }
  bool is_mixture() const { return tallied; }
  bool is_paid_singly() const { return !is_mixture() || end_round == first_round + 1; }

  uint64_t first_round = 0;
  uint64_t end_round = 0;
  Matrix actions;
  // Null if there are no blends.
  std::shared_ptr<Anchors> anchors;
  double blend_weight = 0;
  // One of these two is empty.
  std::vector<uint32_t> choices;
  Vector weights;
  bool tallied = false;
};

// Checks one seat's blocks in turn. It is given nothing of the game but that seat's set, so its
// errors cannot tell the player anything else.
class BlockChecker {
 public:
  BlockChecker(const ActionSet& set, const Rules& rules, const Pulse& pulse)
      : set_(set), rules_(rules), pulse_(pulse) {}

  // INVALID_ARGUMENT for a bad block, and RESOURCE_EXHAUSTED for one past a limit. A block that
  // runs past the last round is cut short.
  absl::StatusOr<Block> Check(const v1::Block& message);

  uint64_t next_round() const { return next_round_; }

 private:
  absl::StatusOr<Matrix> CheckPoints(
      absl::string_view what, const google::protobuf::RepeatedPtrField<v1::Action>& points) const;
  absl::Status CheckActions(const v1::Block& message, Block& block);
  // These return the number of rounds.
  absl::StatusOr<uint64_t> CheckSequence(const v1::Sequence& sequence, Block& block) const;
  absl::StatusOr<uint64_t> CheckMixture(const v1::Mixture& mixture, Block& block) const;

  const ActionSet& set_;
  const Rules& rules_;
  const Pulse& pulse_;
  uint64_t next_round_ = 0;
  std::shared_ptr<Anchors> anchors_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_H_
