#ifndef SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_
#define SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/rules.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// Checks one seat's blocks in turn. It is given nothing of the game but that seat's set, so its
// errors cannot tell the player anything else.
class BlockChecker {
 public:
  BlockChecker(const ActionSet& set, const Rules& rules, const Pulse& pulse)
      : set_(set), rules_(rules), pulse_(pulse) {}

  // INVALID_ARGUMENT for a bad block, and RESOURCE_EXHAUSTED for one past a limit. A block that
  // runs past the last round is cut short.
  // It is written over `block`, whose memory is used again. A replica takes only its own numbers.
  absl::Status Check(const v1::Block& message, Block& block);

  // For a round that repeats the last block, with weights that were checked elsewhere.
  void SkipRound() { ++next_round_; }

  uint64_t next_round() const { return next_round_; }

 private:
  using Numbers = absl::Span<const double>;

  Numbers OwnShare(Numbers all, Index size) const;
  absl::StatusOr<Matrix> CheckPoints(
      absl::string_view what, const google::protobuf::RepeatedPtrField<v1::Action>& points) const;
  absl::Status CheckMenu(const v1::Block& message);
  absl::Status CheckBlends(const v1::Blends& blends, Menu& menu);
  // These return the number of rounds.
  absl::StatusOr<uint64_t> CheckSchedule(const v1::Block& message, Block& block) const;
  absl::StatusOr<uint64_t> CheckSequence(const v1::Sequence& sequence, Block& block) const;
  absl::StatusOr<uint64_t> CheckMixture(const v1::Mixture& mixture, Block& block) const;

  const ActionSet& set_;
  const Rules& rules_;
  const Pulse& pulse_;
  uint64_t next_round_ = 0;
  std::shared_ptr<Anchors> anchors_;
  std::shared_ptr<Anchors> corners_;
  std::shared_ptr<const Menu> menu_;  // The last block's.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_
