#include "saddle/player/learners/a2l_omwu.h"

#include <cmath>

#include "saddle/player/learners/entry.h"
#include "saddle/player/learners/probes.h"

namespace saddle {

A2lOmwu::A2lOmwu(Index actions, double step)
    : vertices_(actions),
      step_(step),
      average_(Uniform(actions)),
      previous_cumulative_(Vector::Zero(actions)) {}

Plan A2lOmwu::Propose() {
  return vertices_.From(average_ + (Uniform(average_.size()) - average_) / phase_,
                        ToRounds(std::pow(phase_, 4)));
}

void A2lOmwu::Observe(const Tally& tally) {
  const Vector cumulative = phase_ * tally.Means().tail(average_.size());
  const Vector prediction = cumulative - previous_cumulative_;
  previous_cumulative_ = cumulative;
  ++phase_;
  Vector iterate = step_ * (cumulative + prediction);
  ApplySoftmax(iterate);
  average_ += (iterate - average_) / phase_;
}

Entry A2lOmwuEntry() {
  return {
      .name = "a2l-omwu",
      .help = "a reconstruction of Cai et al. (2025)",
      .sets = Entry::Sets::kSimplex,
      .parameters = {{"eta", 1.0 / 6, 1e-9, 1e9, "step size"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<A2lOmwu>(setting.set.dimension(), values.at("eta"));
      },
  };
}

}  // namespace saddle
