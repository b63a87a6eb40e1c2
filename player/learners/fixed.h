#ifndef SADDLE_PLAYER_LEARNERS_FIXED_H_
#define SADDLE_PLAYER_LEARNERS_FIXED_H_

#include <utility>

#include "saddle/player/learner.h"
#include "saddle/player/learners/probes.h"

namespace saddle {

// A sparring partner: one action for ever.
class Fixed final : public Learner {
 public:
  explicit Fixed(Vector action) : action_(std::move(action)) {}

  Plan Propose() override { return Plan::Hold(action_, ToRounds(HUGE_VAL)); }
  void Observe(const Tally& /*tally*/) override {}

 private:
  Vector action_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_FIXED_H_
