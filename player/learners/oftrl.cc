#include "saddle/player/learners/oftrl.h"

#include <cmath>
#include <utility>

#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {

double OftrlOptions::Mixing(double phase) const {
  return std::min(max_mixing, mixing_factor * std::pow(phase, -mixing_power));
}

uint64_t OftrlOptions::PhaseLength(double phase) const {
  // The estimator divides noise by λ. The extra rounds bring its variance back to the paper's.
  const double extra = std::pow(noise / Mixing(phase), 2);
  return ToRounds(std::log(8 * phase * phase / delta) * std::pow(phase, length_power) *
                  (1 + extra));
}

Oftrl::Oftrl(const ActionSet& set, const OftrlOptions& options)
    : options_(options),
      frame_(set.MakeFrame()),
      spanner_(std::make_shared<Matrix>(std::move(frame_.spanner))),
      average_(Centre(*spanner_)),
      previous_cumulative_(Vector::Zero(spanner_->cols())) {}

// The average with probability ½, and otherwise a small step from it toward a point of the spanner.
Plan Oftrl::Propose() {
  Vector weights = Vector::Ones(spanner_->cols() + 1);
  weights[0] = std::max(weights.sum() - 1, 1.0);
  return Plan::Draw(average_, weights / weights.sum(), options_.PhaseLength(phase_))
      .WithBlends(spanner_, options_.Mixing(phase_));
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
  if (std::pow(phase_, options_.length_power) < 32 * n * n || !tally.AllPlayed()) {
    return Vector::Zero(spanner_->cols());
  }
  return EstimateUtility(tally.Means(), options_.Mixing(phase_));
}

namespace {

constexpr OftrlOptions kPaper;
constexpr Entry::Parameter kStepParameter = {"eta", kPaper.step, 1e-9, 1e9, "step size"};
constexpr Entry::Parameter kDeltaParameter = {"delta", kPaper.delta, 1e-100, 0.5,
                                              "failure probability; the same for both players"};

}  // namespace

Entry OftrlEntry() {
  return {
      .name = "oftrl",
      .help = "Algorithm 1 of Maiti et al. (2026); needs exact payoffs",
      .parameters = {kStepParameter,
                     kDeltaParameter,
                     {"mixing_power", kPaper.mixing_power, 0, 8,
                      "probes move t^-mixing_power of the way"},
                     {"length_power", kPaper.length_power, 0, 16,
                      "phase t has ln(8t^2/delta) t^length_power rounds"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<Oftrl>(setting.set,
                                       OftrlOptions{.step = values.at("eta"),
                                                    .delta = values.at("delta"),
                                                    .mixing_power = values.at("mixing_power"),
                                                    .length_power = values.at("length_power")});
      },
  };
}

Entry OftrlNoisyEntry() {
  return {
      .name = "oftrl-noisy",
      .help = "oftrl on a schedule that survives noise",
      .parameters = {kStepParameter,
                     kDeltaParameter,
                     {"noise", 0.25, 0, 1e6,
                      "the noise's deviation divided by the scale; the same for both players"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        // Saddle's own schedule: λ_t = min(½, 2/t), so B_t ∝ t⁵.
        OftrlOptions options = {
            .mixing_power = 1, .mixing_factor = 2, .max_mixing = 0.5, .noise = values.at("noise")};
        options.step = values.at("eta");
        options.delta = values.at("delta");
        return std::make_unique<Oftrl>(setting.set, options);
      },
  };
}

}  // namespace saddle
