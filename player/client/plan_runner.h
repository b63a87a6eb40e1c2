// The runner for an ordinary learner, which turns its plans into the protocol's blocks.

#ifndef SADDLE_PLAYER_CLIENT_PLAN_RUNNER_H_
#define SADDLE_PLAYER_CLIENT_PLAN_RUNNER_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "saddle/common/sampling/distribution.h"
#include "saddle/player/client/runner.h"
#include "saddle/player/client/seated_learner.h"

namespace saddle {

// Cuts a learner's plans into blocks within the referee's limits, and adds the answers up into
// tallies.
class PlanRunner final : public Runner {
 public:
  static absl::StatusOr<std::unique_ptr<Runner>> Create(const v1::Welcome& welcome, uint64_t seed,
                                                        const LearnerFactory& make_learner);

  absl::StatusOr<const v1::PlayRequest*> NextBlock() override;
  absl::Status Answer(const v1::PlayResponse& answer) override;
  void Rewind(uint64_t round) override;
  uint64_t answered_rounds() const override { return answered_rounds_; }

 private:
  struct Flight {
    v1::PlayRequest request;
    uint64_t rounds = 0;
    bool is_wait = false;  // Its rewards, if it gets any, are dropped.
    // The plan's index of each of the block's actions, if they are not simply the same.
    std::vector<uint32_t> plan_indexes;
  };

  PlanRunner(const v1::Welcome& welcome, std::unique_ptr<SeatedLearner> learner, Random draws);

  absl::Status StartPlan();
  absl::Status Cut(Flight& flight);
  void CutWait(Flight& flight);
  bool PlanIsOverAt(uint64_t round) const {
    return round >= plan_start_ && round - plan_start_ == plan_.rounds;
  }
  void Mix(uint64_t rounds, v1::Mixture& mixture, Flight& flight) const;
  bool ListActions(v1::Block& block, uint64_t max_actions, uint64_t bytes_per_action);
  void Choose(uint64_t rounds, v1::Sequence& sequence);
  absl::Status SpellOut(uint64_t rounds, Flight& flight);
  bool AddRewards(const Flight& flight, const v1::Rewards& answer);

  v1::Welcome welcome_;
  std::unique_ptr<SeatedLearner> learner_;
  Random draws_;

  Plan plan_;
  std::optional<Categorical> mixture_;
  Tally tally_;
  std::vector<uint32_t> drawn_;
  uint64_t plan_start_ = 0;  // After its wait.
  uint64_t cut_rounds_ = 0;
  uint64_t answered_rounds_ = 0;
  std::shared_ptr<const Matrix> sent_anchors_;
  bool listed_ = false;  // The last block had this plan's actions, and the next need not list them.
  std::unique_ptr<Flight> spare_;  // An answered one, whose memory is used again.
  std::deque<std::unique_ptr<Flight>> in_flight_;
  size_t sent_ = 0;  // How many of those the referee has been sent.
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_PLAN_RUNNER_H_
