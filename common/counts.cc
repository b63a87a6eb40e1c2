#include "saddle/common/counts.h"

#include <array>
#include <cmath>
#include <numbers>

namespace saddle {
namespace {

// ln k! − ((k + ½)·ln(k + 1) − (k + 1) + ½·ln 2π): what Stirling's formula leaves out.
double StirlingRemainder(int64_t k) {
  static const auto kSmall = [] {
    std::array<double, 32> table{};
    for (size_t i = 0; i < table.size(); ++i) {
      const auto next = static_cast<double>(i + 1);
      table[i] = std::lgamma(next) - (next - 0.5) * std::log(next) + next -
                 std::log(2 * std::numbers::pi) / 2;
    }
    return table;
  }();
  if (k < std::ssize(kSmall)) return kSmall[k];
  const double inverse = 1 / static_cast<double>(k + 1);
  const double square = inverse * inverse;
  return (1.0 / 12 - (1.0 / 360 - square / 1260) * square) * inverse;
}

// ln((base + step)! / (base!·(base + 1)^step)), with no large terms to cancel.
double LogRising(int64_t base, int64_t step) {
  const auto real_step = static_cast<double>(step);
  const auto next = static_cast<double>(base + 1);
  return (next + real_step - 0.5) * std::log1p(real_step / next) - real_step +
         StirlingRemainder(base + step) - StirlingRemainder(base);
}

// Walks up the distribution function. For a small mean.
int64_t InvertBinomial(int64_t trials, double p, Random& random) {
  const double odds = p / (1 - p);
  const double none = std::exp(static_cast<double>(trials) * std::log1p(-p));
  while (true) {
    double left = random.Uniform();
    double mass = none;
    for (int64_t k = 0; mass > 0; ++k) {
      if (left <= mass) return k;
      left -= mass;
      mass *= odds * static_cast<double>(trials - k) / static_cast<double>(k + 1);
    }
  }
}

// Algorithm BTRS of Hörmann, "The generation of binomial random variates" (1993), whose names the
// constants keep. For p ≤ ½ and a mean of at least 10.
int64_t RejectBinomial(int64_t trials, double p, Random& random) {
  const double mean = static_cast<double>(trials) * p;
  const double deviation = std::sqrt(mean * (1 - p));
  const double b = 1.15 + 2.53 * deviation;
  const double a = -0.0873 + 0.0248 * b + 0.01 * p;
  const auto mode = static_cast<int64_t>(mean + p);
  const double c = (mean - static_cast<double>(mode)) + 0.5;
  while (true) {
    const double u = random.Uniform() - 0.5;
    const double v = random.Uniform();
    const double edge = 0.5 - std::abs(u);
    const double offset = std::floor((2 * a / edge + b) * u + c);
    if (edge >= 0.07 && v * b <= 0.92 * b - 4.2) return mode + static_cast<int64_t>(offset);
    if (offset < -static_cast<double>(mode) || offset > static_cast<double>(trials - mode))
      continue;
    const auto step = static_cast<int64_t>(offset);
    if (step < -mode || step > trials - mode) continue;
    const double tilt =
        static_cast<double>(trials - mode + 1) * p / (static_cast<double>(mode + 1) * (1 - p));
    const double log_mass =
        offset * std::log(tilt) - LogRising(mode, step) - LogRising(trials - mode, -step);
    const double alpha = (2.83 + 5.1 / b) * deviation;
    if (std::log(v * alpha / (a / (edge * edge) + b)) <= log_mass) return mode + step;
  }
}

}  // namespace

int64_t DrawBinomial(int64_t trials, double probability, Random& random) {
  if (trials == 0 || probability <= 0) return 0;
  if (probability > 0.5) return trials - DrawBinomial(trials, 1 - probability, random);
  return static_cast<double>(trials) * probability < 10
             ? InvertBinomial(trials, probability, random)
             : RejectBinomial(trials, probability, random);
}

// Splits the trials between the two halves of the list, and so on down. Drawing the lighter half
// keeps a tiny weight from being lost beside a large one.
void DrawMultinomial(int64_t trials, const VectorView& weights, Random& random,
                     absl::Span<int64_t> counts) {
  if (trials == 0 || weights.size() == 1) {
    std::ranges::fill(counts, trials);
    return;
  }
  const Index half = weights.size() / 2;
  const auto head = weights.head(half);
  const auto tail = weights.tail(weights.size() - half);
  const double left = head.sum();
  const double right = tail.sum();
  const int64_t lighter = DrawBinomial(trials, std::min(left, right) / (left + right), random);
  const int64_t in_head = left <= right ? lighter : trials - lighter;
  DrawMultinomial(in_head, head, random, counts.first(half));
  DrawMultinomial(trials - in_head, tail, random, counts.subspan(half));
}

}  // namespace saddle
