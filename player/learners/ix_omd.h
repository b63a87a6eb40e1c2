// The built-in learner `ix-omd`: online mirror descent on a simplex, with implicit exploration.

#ifndef SADDLE_PLAYER_LEARNERS_IX_OMD_H_
#define SADDLE_PLAYER_LEARNERS_IX_OMD_H_

#include "saddle/player/client/vertex_learner.h"

namespace saddle {

// After Cai, Luo, Wei and Zheng (2023), reconstructed from secondary accounts: mirror descent with
// implicit exploration and a vanishing entropy term.
//
// It takes a step of size t^(−5/8) in relative entropy, on the loss estimate
// 1[a drawn]·loss / (x_a + t^(−3/8)) + t^(−1/8)·ln x_a, and keeps x_a ≥ 1/(n·t²).
class IxOmd final : public VertexLearner {
 public:
  using VertexLearner::VertexLearner;

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_IX_OMD_H_
