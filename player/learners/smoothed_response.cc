#include "saddle/player/learners/smoothed_response.h"

#include <algorithm>
#include <cmath>

#include "saddle/player/learners/entry.h"

namespace saddle {

// Above 1, a step would leave the simplex.
double SmoothedResponse::Rate(double round) const {
  return std::min(1.0, options_.step / std::pow(round + options_.offset, options_.power));
}

void SmoothedResponse::Learn(double round, Index action, double reward, Vector& strategy) {
  values_[action] += Rate(round) * (reward - values_[action]);
  response_ = values_ / options_.temperature;
  ApplySoftmax(response_);
  strategy += options_.lag * Rate(round + 1) * (response_ - strategy);
}

Entry SmoothedResponseEntry() {
  constexpr SmoothedResponseOptions kUsual;
  return {
      .name = "smoothed-response",
      .help = "Chen et al. (2023); tends to a logit equilibrium",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .takes_any_scale = true,
      .parameters = {{"tau", kUsual.temperature, 1e-9, 1e9, "temperature, in units of reward"},
                     {"alpha", kUsual.step, 1e-9, 1e9, "the step is alpha / (round + h)^z"},
                     {"h", kUsual.offset, 0, 1e18, "see alpha"},
                     {"z", kUsual.power, 0, 1, "see alpha"},
                     {"c", kUsual.lag, 1e-9, 1, "the strategy's step, as a share of the values'"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<SmoothedResponse>(
            setting.set.dimension(),
            SmoothedResponseOptions{values.at("tau"), values.at("alpha"), values.at("h"),
                                    values.at("z"), values.at("c")});
      },
  };
}

}  // namespace saddle
