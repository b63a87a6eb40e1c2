#include "saddle/player/learners/batched.h"

#include "saddle/common/sampling/distribution.h"
#include "saddle/player/learners/entry.h"
#include "saddle/player/learners/probes.h"

namespace saddle {

Batched::Batched(const Setting& setting)
    : ascent_(setting, setting.set.MakeFrame()),
      probes_(setting.set, ascent_.frame().spanner, ascent_.frame().dual) {}

Plan Batched::Propose() {
  return Plan::Draw(ascent_.point(), OnlyProbes(probes_.size()), ascent_.batch_rounds())
      .WithBlends(probes_.points(), ascent_.mixing());
}

void Batched::Observe(const Tally& tally) {
  const Vector values =
      probes_.WithoutConstant(EstimateUtility(MeansOrOverall(tally), ascent_.mixing()));
  const Vector shares = Uniform(probes_.size());
  const Index n = values.size();
  ascent_.Step({values, shares.head(n), probes_.extra(), shares.tail(shares.size() - n)});
}

Entry BatchedEntry() {
  return {
      .name = "batched",
      .help = "Saddle's own, for noisy rewards; converges only in self-play",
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
