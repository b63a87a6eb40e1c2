#include "saddle/player/learners/log_barrier.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/player/learners/entry.h"

namespace saddle {
namespace {

// The distribution x with 1/x = inverses + c. The harmonic sum 1/Σx is concave and rising in c, so
// Newton's method climbs to that c from any point below it.
Vector Normalize(Vector inverses) {
  inverses.array() += 1 - inverses.minCoeff();
  while (true) {
    const double total = inverses.cwiseInverse().sum();
    if (!(total > 1 + 1e-12)) {
      inverses = inverses.cwiseInverse() / total;
      return inverses;
    }
    inverses.array() += total * (total - 1) / inverses.cwiseInverse().squaredNorm();
  }
}

}  // namespace

LogBarrier::LogBarrier(Index actions, const LogBarrierOptions& options)
    : vertices_(actions), options_(options), strategy_(Uniform(actions)) {}

void LogBarrier::Observe(const Tally& tally) {
  const auto [action, loss] = VertexDraws::Played(tally);
  const double time = round_++ + options_.offset;
  const double root = std::sqrt(std::sqrt(time));
  const double step = options_.step * root / time;
  const double pull = options_.regularization * std::log(time / options_.delta) / root;
  Vector inverses = std::max(0.0, 1 - step * pull) * strategy_.cwiseInverse();
  inverses[action] += step * loss / strategy_[action];
  strategy_ = Normalize(std::move(inverses));
}

Entry LogBarrierEntry() {
  constexpr LogBarrierOptions kUsual;
  return {
      .name = "log-barrier",
      .help = "a reconstruction of Fiegel et al. (2026)",
      .sets = Entry::Sets::kSimplex,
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
