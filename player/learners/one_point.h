// The built-in learner `one-point`: projected ascent with one-point gradient estimates.

#ifndef SADDLE_PLAYER_LEARNERS_ONE_POINT_H_
#define SADDLE_PLAYER_LEARNERS_ONE_POINT_H_

#include "saddle/player/learner.h"
#include "saddle/player/learners/affine_probes.h"

namespace saddle {

// In the shape of Tatarenko and Kamgarpour (2019), from secondary accounts: projected ascent on a
// gradient estimated from each single reward, with a vanishing pull toward the centre.
// With no pull it is the textbook learner that circles an equilibrium for ever.
//
// In round t it moves t^(−1/8) / 2 of the way to one of k fixed points of its set. It steps by
// step·t^(−3/4) / k, and pulls with strength pull·t^(−1/8), in the coordinates of the set's frame.
// These powers are Saddle's choice.
class OnePoint final : public Learner {
 public:
  OnePoint(const ActionSet& set, double step, double pull);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  double Mixing() const;

  double step_;
  double pull_;
  Frame frame_;
  AffineProbes probes_;
  Vector centre_;
  Vector point_;
  double round_ = 1;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_ONE_POINT_H_
