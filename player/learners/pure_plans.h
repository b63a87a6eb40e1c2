// The exploration of `batched-sampled`, which may play only extreme points of its set.

#ifndef SADDLE_PLAYER_LEARNERS_PURE_PLANS_H_
#define SADDLE_PLAYER_LEARNERS_PURE_PLANS_H_

#include <memory>

#include "saddle/player/learner.h"
#include "saddle/player/learners/anchored_ascent.h"

namespace saddle {

// Plays a point of a set by drawing extreme points whose mean it is, and estimates the gradient
// from what those earn. Values are in the coordinates of the frame.
class PurePlans {
 public:
  static std::unique_ptr<PurePlans> Create(const Setting& setting);
  virtual ~PurePlans() = default;

  // Its spanner is of extreme points. Ask for it once.
  virtual Frame MakeFrame() = 0;
  // `point` is the frame's last nearest point, or at first the mean of its spanner. The share
  // `exploration` of the draws is spread over the spanner.
  virtual Plan Draw(const Vector& point, double exploration, uint64_t rounds) = 0;

  // From the last plan's tally: the values that fit its mean rewards best.
  virtual Estimate Read(const Tally& tally) const = 0;
};

// An action that was not drawn gets the mean of the whole batch, and so neither gains nor loses.
Vector MeansOrOverall(const Tally& tally);

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_PURE_PLANS_H_
