#include "saddle/player/learners/batched.h"

#include <cmath>
#include <numeric>

#include "saddle/player/learners/entry.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// An action that was not drawn gets the mean of the whole batch, and so neither gains nor loses.
Vector MeansOrOverall(const Tally& tally) {
  const uint64_t rounds = std::reduce(tally.counts.begin(), tally.counts.end());
  const double overall = tally.reward_sums.sum() / static_cast<double>(rounds);
  Vector means = tally.Means();
  for (Index i = 0; i < means.size(); ++i) {
    if (tally.counts[i] == 0) means[i] = overall;
  }
  return means;
}

}  // namespace

// The error of the point's own mean enters all n estimates, so it gets √n times a probe's rounds.
// Where a constant added to them all changes no preference, it needs none.
Batched::Batched(const ActionSet& set)
    : ascent_(set),
      spanner_(std::make_shared<Matrix>(ascent_.frame().spanner)),
      weights_(Vector::Ones(1 + spanner_->cols())) {
  if (spanner_->cols() > 0) weights_[0] = set.Unit() ? 0 : std::sqrt(spanner_->cols());
  weights_ /= weights_.sum();
}

Plan Batched::Propose() {
  return Plan::Draw(ascent_.point(), weights_, ascent_.batch_rounds())
      .WithBlends(spanner_, ascent_.mixing());
}

void Batched::Observe(const Tally& tally) {
  ascent_.Step(EstimateUtility(MeansOrOverall(tally), ascent_.mixing()), Uniform(spanner_->cols()));
}

Plan BatchedSampled::Propose() { return vertices_.From(Strategy(), ascent_.batch_rounds()); }

void BatchedSampled::Observe(const Tally& tally) {
  ascent_.Step(MeansOrOverall(tally).tail(ascent_.point().size()), Strategy());
}

Vector BatchedSampled::Strategy() const {
  const Vector& point = ascent_.point();
  return point + ascent_.mixing() / 2 * (Uniform(point.size()) - point);
}

Entry BatchedEntry() {
  return {
      .name = "batched",
      .help = "Saddle's own, for noisy rewards; needs itself as opponent",
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<Batched>(setting.set);
      },
  };
}

Entry BatchedSampledEntry() {
  return {
      .name = "batched-sampled",
      .help = "batched, drawing pure actions",
      .sets = Entry::Sets::kSimplex,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<BatchedSampled>(setting.set);
      },
  };
}

}  // namespace saddle
