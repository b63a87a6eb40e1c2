#include "saddle/player/learners/oftrl.h"

#include <cmath>
#include <utility>

#include "saddle/player/learners/probes.h"

namespace saddle {

double OftrlOptions::Mixing(double phase) const {
  return std::min(max_mixing, mixing_factor * std::pow(phase, -mixing_power));
}

uint64_t OftrlOptions::PhaseLength(double phase) const {
  return ToRounds(std::log(8 * phase * phase / delta) * std::pow(phase, length_power));
}

Oftrl::Oftrl(const ActionSet& set, const OftrlOptions& options)
    : options_(options),
      frame_(set.MakeFrame()),
      spanner_(std::make_shared<Matrix>(std::move(frame_.spanner))),
      average_(spanner_->rowwise().sum() /
               static_cast<double>(std::max<Index>(spanner_->cols(), 1))),
      previous_cumulative_(Vector::Zero(spanner_->cols())) {}

Plan Oftrl::Propose() {
  return DrawProbes(average_, spanner_, options_.Mixing(phase_), options_.PhaseLength(phase_));
}

void Oftrl::Observe(const Tally& tally) {
  const Vector cumulative = phase_ * Estimate(tally);  // The phase utilities telescope.
  const Vector prediction = cumulative - previous_cumulative_;
  // The maximiser of x·u − xᵀHx / 2η is the point nearest to η·H⁻¹u in the norm of H.
  const Vector iterate =
      frame_.nearest(options_.step / frame_.curvature * (cumulative + prediction));
  previous_cumulative_ = cumulative;
  ++phase_;
  average_ += (iterate - average_) / phase_;
}

// Appendix A.2: the estimate is zero until a phase is long enough for every probe.
Vector Oftrl::Estimate(const Tally& tally) const {
  const auto n = static_cast<double>(spanner_->cols());
  if (std::pow(phase_, options_.length_power) < 32 * n * n || !tally.AllPlayed())
    return Vector::Zero(spanner_->cols());
  return EstimateUtility(tally, options_.Mixing(phase_));
}

}  // namespace saddle
