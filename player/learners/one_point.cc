#include "saddle/player/learners/one_point.h"

#include <cmath>

#include "saddle/player/learners/entry.h"
#include "saddle/player/learners/probes.h"

namespace saddle {

OnePoint::OnePoint(const ActionSet& set, double step, double pull)
    : step_(step),
      pull_(pull),
      frame_(set.MakeFrame()),
      probes_(set, frame_.spanner, frame_.dual),
      centre_(Centre(*probes_.points())),
      point_(centre_) {}

double OnePoint::Mixing() const { return std::pow(round_, -1.0 / 8) / 2; }

Plan OnePoint::Propose() {
  return Plan::Draw(point_, OnlyProbes(probes_.size()), 1).WithBlends(probes_.points(), Mixing());
}

void OnePoint::Observe(const Tally& tally) {
  const auto count = static_cast<double>(probes_.size());
  // In expectation, each probe's utility plus one constant.
  const Vector values = count / Mixing() * tally.reward_sums.tail(probes_.size());
  const Vector ascent = probes_.WithoutConstant(values) -
                        pull_ * std::pow(round_, -1.0 / 8) * (frame_.dual * (point_ - centre_));
  point_ =
      frame_.nearest(frame_.dual * point_ + step_ * std::pow(round_, -3.0 / 4) / count * ascent);
  ++round_;
}

Entry OnePointEntry() {
  return {
      .name = "one-point",
      .help = "a reconstruction in the shape of Tatarenko and Kamgarpour (2019)",
      .plays_replicas = true,
      .parameters = {{"eta", 1, 1e-9, 1e9, "step size"},
                     {"pull", 1, 0, 1e9, "toward the centre; with 0 it circles for ever"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<OnePoint>(setting.set, values.at("eta"), values.at("pull"));
      },
  };
}

}  // namespace saddle
