#ifndef SADDLE_PLAYER_LEARNERS_IX_OMD_H_
#define SADDLE_PLAYER_LEARNERS_IX_OMD_H_

#include "saddle/player/learners/vertex_draws.h"

namespace saddle {

// After Cai, Luo, Wei and Zheng (2023), reconstructed from secondary accounts: mirror descent with
// implicit exploration and a vanishing entropy term. One round a plan.
class IxOmd final : public Learner {
 public:
  explicit IxOmd(Index actions);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  VertexDraws vertices_;
  Vector strategy_;
  double round_ = 1;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_IX_OMD_H_
