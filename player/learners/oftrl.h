// The built-in learner `oftrl`: optimistic follow-the-regularised-leader, after Maiti et al.
// (2026).

#ifndef SADDLE_PLAYER_LEARNERS_OFTRL_H_
#define SADDLE_PLAYER_LEARNERS_OFTRL_H_

#include <memory>

#include "saddle/player/learner.h"

namespace saddle {

// The defaults are the paper's. Both players need the same delta and length_power, or their phases
// drift apart.
struct OftrlOptions {
  // λ_t = min(max_mixing, mixing_factor·t^(−mixing_power)).
  double Mixing(double phase) const;
  // B_t = ⌈ln(8t²/δ)·t^length_power·(1 + (noise/λ_t)²)⌉.
  uint64_t PhaseLength(double phase) const;

  double step = 1.0 / 6;  // η
  double delta = 0.05;    // δ, the probability with which the guarantee may fail.
  double mixing_power = 2;
  double length_power = 3;
  double mixing_factor = 1;
  double max_mixing = 1;
  double noise = 0;
};

// Algorithm 1 of Maiti, Zhang, Jamieson, Morgenstern, Panageas and Ratliff, "Efficient Uncoupled
// Learning Dynamics with Õ(T^(−1/4)) Last-Iterate Convergence in Bilinear Saddle-Point Problems
// over Convex Sets under Bandit Feedback" (2026). docs/algorithm.md lists the departures.
//
// Utilities are held in the coordinates of the set's frame, where the regulariser is round.
class Oftrl final : public Learner {
 public:
  Oftrl(const ActionSet& set, const OftrlOptions& options);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  Vector Estimate(const Tally& tally) const;

  OftrlOptions options_;
  Frame frame_;
  std::shared_ptr<const Matrix> spanner_;
  double phase_ = 1;            // t
  Vector average_;              // x̄_t
  Vector previous_cumulative_;  // The sum of the phase utilities before t.
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_OFTRL_H_
