#include "saddle/player/learners/log_barrier.h"

#include <algorithm>
#include <cmath>

#include "saddle/player/learners/entry.h"

namespace saddle {
namespace {

// Turns `inverses` into the distribution x with 1/x = inverses + c. The harmonic sum 1/Σx is
// concave and rising in c, so Newton's method climbs to that c from any point below it.
void Normalize(Vector& inverses) {
  inverses.array() += 1 - inverses.minCoeff();
  while (true) {
    const double total = inverses.cwiseInverse().sum();
    if (!(total > 1 + 1e-12)) {
      inverses = inverses.cwiseInverse() / total;
      return;
    }
    inverses.array() += total * (total - 1) / inverses.cwiseInverse().squaredNorm();
  }
}

}  // namespace

void LogBarrier::Learn(double round, Index action, double reward, Vector& strategy) {
  const double time = round + options_.offset;
  const double root = std::sqrt(std::sqrt(time));
  const double step = options_.step * root / time;
  const double pull = options_.regularization * std::log(time / options_.delta) / root;
  const double estimate = Loss(reward) / strategy[action];
  strategy = std::max(0.0, 1 - step * pull) * strategy.cwiseInverse();
  strategy[action] += step * estimate;
  Normalize(strategy);
}

Entry LogBarrierEntry() {
  constexpr LogBarrierOptions kUsual;
  return {
      .name = "log-barrier",
      .help = "a reconstruction of Fiegel et al. (2026)",
      .sets = Entry::Sets::kSimplex,
      .plays_replicas = true,
      .parameters = {{"eta", kUsual.step, 1e-9, 1e3, "step size"},
                     {"tau", kUsual.regularization, 0, 1e3, "regularisation"},
                     {"offset", kUsual.offset, 0, 1e18, "added to the round in both schedules"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<LogBarrier>(setting.set.dimension(),
                                            LogBarrierOptions{.step = values.at("eta"),
                                                              .regularization = values.at("tau"),
                                                              .offset = values.at("offset")});
      },
  };
}

}  // namespace saddle
