// The built-in learner `log-barrier`: mirror descent on a simplex with a logarithmic barrier.

#include <algorithm>
#include <cmath>

#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

// The proof's constants are far too cautious to use. These are Saddle's.
struct LogBarrierOptions {
  double step = 10;              // η
  double regularization = 0.01;  // τ
  double offset = 1000;          // T₀
  double delta = 0.05;           // δ
};

// After Fiegel et al. (2026, arXiv 2604.15242), reconstructed from a secondary account: mirror
// descent with the log barrier, on importance-weighted losses and a vanishing pull of the same
// barrier.
//
// With s = t + T₀, the step is η_t = η·s^(−3/4) and the pull τ_t = τ·ln(s/δ)·s^(−1/4). Then
// 1/x'_a = (1 − η_t·τ_t)/x_a + η_t·1[a drawn]·loss/x_a + c, where c makes x' add up to 1. This
// update is inferred.
class LogBarrier final : public VertexLearner {
 public:
  LogBarrier(Index actions, const LogBarrierOptions& options)
      : VertexLearner(actions), options_(options) {}

 private:
  void Learn(double round, Index action, double reward, Vector& strategy) override;

  LogBarrierOptions options_;
};

// Turns `inverses` into the distribution x with 1/x = inverses + c. The harmonic sum 1/Σx is
// concave and rising in c, so Newton's method climbs to that c from any point below it.
void Normalize(Vector& inverses) {
  inverses = (inverses.array() - inverses.minCoeff()) + 1;
  while (true) {
    const double total = inverses.cwiseInverse().sum();
    if (!(total > 1 + 1e-12)) {
      inverses = inverses.cwiseInverse() / total;
      return;
    }
    inverses.array() += total * (total - 1) / inverses.cwiseInverse().squaredNorm();
  }
}

void LogBarrier::Learn(double round, Index action, double reward, Vector& strategy) {
  const double time = round + options_.offset;
  const double root = std::sqrt(std::sqrt(time));
  const double step = options_.step * root / time;
  const double pull = options_.regularization * std::log(time / options_.delta) / root;
  const double estimate = Loss(action, reward) / strategy[action];
  strategy = std::max(0.0, 1 - step * pull) * strategy.cwiseInverse();
  strategy[action] += step * estimate;
  Normalize(strategy);
}

}  // namespace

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
