// Validates the blocks that a player sends, against its action set and the protocol's limits.

#ifndef SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_
#define SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_

#include <vector>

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
  // `sets` has each replica's copy of the set.
  BlockChecker(std::vector<const ActionSet*> sets, const Rules& rules, const Heartbeat& heartbeat)
      : sets_(std::move(sets)), set_(*sets_.front()), rules_(rules), heartbeat_(heartbeat) {}

  // INVALID_ARGUMENT for a bad block, and RESOURCE_EXHAUSTED for one past a limit. Where only some
  // replicas' own numbers are bad, the block lists them as its faults. A block that runs past the
  // last round is cut short.
  absl::Status Check(const v1::Block& message, Block& block);

  // For a replica that has ended. Its actions are no longer checked, and it has no more faults.
  void Ignore(Index replica) { sets_[replica] = nullptr; }

  uint64_t next_round() const { return next_round_; }

 private:
  using Points = google::protobuf::RepeatedPtrField<v1::Action>;

  Index replicas() const { return std::ssize(sets_); }
  // Returns an ActionList in which only `actions` and `copies` are set.
  absl::StatusOr<ActionList> CheckPoints(absl::string_view what, const Points& points,
                                         Block& block) const;
  absl::Status CheckActionList(const v1::Block& message, Block& block);
  absl::Status CheckBlends(const v1::Blends& blends, ActionList& action_list);
  void ListBlends(ActionList& action_list) const;
  // These return the number of rounds.
  absl::StatusOr<uint64_t> CheckSchedule(const v1::Block& message, Block& block) const;
  absl::StatusOr<uint64_t> CheckSequence(const v1::Sequence& sequence, Block& block) const;
  absl::StatusOr<uint64_t> CheckMixture(const v1::Mixture& mixture, Block& block) const;

  std::vector<const ActionSet*> sets_;
  const ActionSet& set_;
  const Rules& rules_;
  const Heartbeat& heartbeat_;
  uint64_t next_round_ = 0;
  std::shared_ptr<Anchors> anchors_;
  ActionList own_anchors_;  // In place of those, if each replica has its own.
  std::shared_ptr<Anchors> corners_;
  std::shared_ptr<const ActionList> action_list_;  // The last block's.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BLOCK_CHECKER_H_
