#include "saddle/player/learners/batched.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/sampling/distribution.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// The noise is averaged over this many batches, and a signal exceeds this many of its deviations.
constexpr double kNoiseBatches = 10;
constexpr double kSignificant = 5;
// Gradients show only part of the rewards' range. In a game with a tight bound they show more than
// one part in the second number.
constexpr double kSignalsPerUnit = 8;
constexpr double kLooseBound = 32;

std::unique_ptr<CentredSet> CentreIfCurved(const Setting& setting) {
  if (setting.is_bilinear || setting.set.MakeCorners()) return nullptr;
  auto centred = std::make_unique<CentredSet>(setting.set);
  return centred->dimension() > 0 ? std::move(centred) : nullptr;
}

AnchoredAscent AscentOn(const ActionSet& set, const Setting& setting) {
  return {{set, setting.kind, setting.seat, setting.random, setting.is_bilinear}, set.MakeFrame()};
}

}  // namespace

Batched::Batched(const Setting& setting)
    : finds_unit_(!setting.is_bilinear || setting.has_raw_rewards),
      centred_(CentreIfCurved(setting)),
      ascent_(AscentOn(centred_ ? *centred_ : setting.set, setting)),
      probes_(centred_ ? *centred_ : setting.set, ascent_.frame().spanner, ascent_.frame().dual),
      anchors_(centred_ ? std::make_shared<Matrix>(centred_->Points(*probes_.points()))
                        : probes_.points()) {}

Plan Batched::Propose() {
  return Plan::Draw(centred_ ? centred_->Point(ascent_.point()) : ascent_.point(),
                    OnlyProbes(probes_.size()), ascent_.batch_rounds() / (finds_unit_ ? 2 : 1))
      .WithBlends(anchors_, ascent_.mixing());
}

void Batched::Observe(const Tally& tally) {
  Vector means = MeansOrOverall(tally);
  if (finds_unit_) means.array() -= double{means[0]};
  Vector values = probes_.WithoutConstant(EstimateUtility(means, ascent_.mixing()));
  Vector noise;
  if (finds_unit_) {
    if (!first_half_) {
      first_half_ = std::move(values);
      return;
    }
    noise = (values - *first_half_) / 2;
    values -= noise;
    first_half_.reset();
  }
  const Vector shares = Uniform(probes_.size());
  const Index n = values.size();
  ascent_.Step({values, shares.head(n), probes_.extra(), shares.tail(shares.size() - n),
                FindUnit(values, noise)});
}

// The unit follows the largest gradient that noise cannot explain. While noise hides them all, it
// follows the noise, and so the steps stay short.
double Batched::FindUnit(const Vector& values, const Vector& noise) {
  const double size = values.lpNorm<Eigen::Infinity>();
  if (!finds_unit_) {  // The unit is 1, unless a loose payoff_bound has shrunk the rewards.
    largest_signal_ = std::max(largest_signal_, size);
    return std::min(1.0, kLooseBound * largest_signal_);
  }
  const double square = std::pow(noise.lpNorm<Eigen::Infinity>(), 2);
  noise_variance_ += (square - noise_variance_) / std::min(++batches_, kNoiseBatches);
  const double deviation = std::sqrt(std::max(square, noise_variance_));
  if (batches_ >= kNoiseBatches)
    largest_signal_ = std::max(largest_signal_, size - kSignificant * deviation);
  return std::max(kSignalsPerUnit * largest_signal_, 2 * ascent_.noise());
}

Entry BatchedEntry() {
  return {
      .name = "batched",
      .help = "Saddle's own, for noisy rewards; converges only in self-play",
      .takes_any_scale = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<Batched>(setting);
      },
  };
}

Entry BatchedSampledEntry() {
  return {
      .name = "batched-sampled",
      .help = "batched, drawing only extreme points",
      .prefers_simplex = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<BatchedSampled>(setting);
      },
  };
}

}  // namespace saddle
