#include "saddle/common/sampling/counts.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <numbers>

#include "saddle/common/system/processors.h"

namespace saddle {
namespace {

using WordPacket = uint64_t __attribute__((vector_size(8 * Uniforms::kGenerators)));
using Reals = double __attribute__((vector_size(8 * Uniforms::kGenerators)));

SADDLE_VECTOR_CLONES void Generate(Uniforms::State& state, double* numbers, size_t count) {
  std::array<WordPacket, 4> packets;
  std::memcpy(packets.data(), state.data(), sizeof packets);
  for (size_t first = 0; first < count; first += Uniforms::kGenerators) {
    WordPacket result;
    internal::AdvanceXoshiro(packets, result);
    // 52 random bits make a number from 1 to 2, which then moves to the middle of its cell.
    const WordPacket bits = result >> 12 | std::bit_cast<uint64_t>(1.0);
    const Reals reals = reinterpret_cast<Reals>(bits) - (1 - 0x1p-53);
    std::memcpy(numbers + first, &reals, sizeof reals);
  }
  std::memcpy(state.data(), packets.data(), sizeof packets);
}

constexpr int64_t kTabulated = 4096;

double LogFactorial(int64_t k) {
  static const auto kTable = [] {
    std::array<double, kTabulated> table{};
    long double sum = 0;
    for (int i = 1; i < kTabulated; ++i) table[i] = static_cast<double>(sum += std::log(i));
    return table;
  }();
  return kTable[k];
}

// ln k! − ((k + ½)·ln(k + 1) − (k + 1) + ½·ln 2π): what Stirling's formula leaves out.
double StirlingRemainder(int64_t k) {
  if (const auto next = static_cast<double>(k + 1); k < 32) {
    return LogFactorial(k) - (next - 0.5) * std::log(next) + next -
           std::log(2 * std::numbers::pi) / 2;
  }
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

// A probability p ≤ ½, and what a whole batch needs of it.
struct Chance {
  explicit Chance(double probability)
      : p(probability), odds(p / (1 - p)), log_odds(std::log(odds)), log_miss(std::log1p(-p)) {}

  double p;
  double odds;
  double log_odds;
  double log_miss;
};

// Walks up the distribution function. For a small mean.
int64_t InvertBinomial(int64_t trials, const Chance& chance, Uniforms& random) {
  const double none = std::exp(static_cast<double>(trials) * chance.log_miss);
  while (true) {
    double left = random.One();
    double mass = none;
    for (int64_t k = 0; mass > 0; ++k) {
      if (left <= mass) return k;
      left -= mass;
      mass *= chance.odds * static_cast<double>(trials - k) / static_cast<double>(k + 1);
    }
  }
}

// The hat of algorithm BTRS in Hörmann, "The generation of binomial random variates" (1993), whose
// names the constants keep. For p ≤ ½ and a mean of at least kMinHatMean. A try takes u uniform on
// (−½, ½) and v uniform on (0, 1).
constexpr double kMinHatMean = 10;

struct Hat {
  Hat(double trials, double probability)
      : p(probability),
        mean(trials * p),
        variance(mean * (1 - p)),
        deviation(std::sqrt(variance)),
        b(1.15 + 2.53 * deviation),
        a(-0.0873 + 0.0248 * b + 0.01 * p),
        mode(std::floor(mean + p)) {}

  // The count that u proposes, less the mode.
  double Offset(double u) const {
    return std::floor((2 * a / (0.5 - std::abs(u)) + b) * u + ((mean - mode) + 0.5));
  }

  // Not negative for the tries, up to 79%, that need no further test.
  double Margin(double u, double v) const {
    return std::min(0.43 - std::abs(u), (0.92 - v) * b - 4.2);
  }

  // The full test, for the others.
  bool Accepts(int64_t trials, double log_odds, double u, double v, double offset) const {
    if (offset < -mode || offset > static_cast<double>(trials)) return false;
    const auto top = static_cast<int64_t>(mode);
    const auto step = static_cast<int64_t>(offset);
    if (step > trials - top) return false;
    const double edge = std::pow(0.5 - std::abs(u), 2);
    const double height = std::log(v * (2.83 * b + 5.1) * deviation * edge / (b * (a + b * edge)));
    if (trials < kTabulated) {
      return height <= offset * log_odds + (LogFactorial(top) - LogFactorial(top + step)) +
                           (LogFactorial(trials - top) - LogFactorial(trials - top - step));
    }
    // The log of the mass is within `error` of the normal one (Kachitvichyanukul and Schmeiser,
    // 1988).
    if (const double k = std::abs(offset); k < variance / 2 - 1) {
      const double inverse = 1 / variance;
      const double normal = -k * k * inverse / 2;
      const double error = k * inverse * ((k * (k / 3 + 0.625) + 1.0 / 6) * inverse + 0.5);
      if (std::abs(height - normal) > error) return height < normal;
    }
    const double tilt = static_cast<double>(trials - top + 1) * p / ((mode + 1) * (1 - p));
    return height <=
           offset * std::log(tilt) - LogRising(top, step) - LogRising(trials - top, -step);
  }

  double p;
  double mean;
  double variance;
  double deviation;
  double b;
  double a;
  double mode;
};

// One try for each draw of a batch.
struct Tries {
  std::array<double, kMaxBatch> trials;
  std::array<double, kMaxBatch> u;
  std::array<double, kMaxBatch> v;
  std::array<double, kMaxBatch> mode;
  std::array<double, kMaxBatch> offset;
  std::array<double, kMaxBatch> margin;
};

// Has no branch, so that it runs on vector instructions. Those are chosen at run time, and all give
// the same bits.
SADDLE_VECTOR_CLONES void Propose(Tries& tries, size_t count, double p) {
  for (size_t i = 0; i < count; ++i) {
    const Hat hat(tries.trials[i], p);
    tries.mode[i] = hat.mode;
    tries.offset[i] = hat.Offset(tries.u[i] - 0.5);
    tries.margin[i] = hat.Margin(tries.u[i] - 0.5, tries.v[i]);
  }
}

// Makes a try for each of the draws that `open` lists, and returns the list of those still open.
absl::Span<uint8_t> TryEach(absl::Span<uint8_t> open, absl::Span<const int64_t> trials,
                            const Chance& chance, Uniforms& random, absl::Span<int64_t> successes) {
  Tries tries;
  for (size_t i = 0; i < open.size(); ++i) tries.trials[i] = static_cast<double>(trials[open[i]]);
  random.Fill(tries.u, open.size());
  random.Fill(tries.v, open.size());
  Propose(tries, open.size(), chance.p);

  std::array<uint8_t, kMaxBatch> doubtful;
  size_t doubts = 0;
  for (size_t i = 0; i < open.size(); ++i) {
    successes[open[i]] = static_cast<int64_t>(tries.mode[i]) +
                         static_cast<int64_t>(std::clamp(tries.offset[i], -2e18, 2e18));
    doubtful[doubts] = i;
    doubts += tries.margin[i] < 0 ? 1 : 0;
  }
  size_t rejected = 0;
  for (const uint8_t i : absl::MakeSpan(doubtful).first(doubts)) {
    const bool accepted = Hat(tries.trials[i], chance.p)
                              .Accepts(trials[open[i]], chance.log_odds, tries.u[i] - 0.5,
                                       tries.v[i], tries.offset[i]);
    open[rejected] = open[i];
    rejected += accepted ? 0 : 1;
  }
  return open.first(rejected);
}

// Splits the trials between the two halves of the weights, and so on down. Drawing the lighter half
// keeps a tiny weight from being lost beside a large one.
void Split(absl::Span<const int64_t> trials, const VectorView& weights, Index first,
           Uniforms& random, TakeCounts take) {
  if (std::ranges::all_of(trials, [](int64_t count) { return count == 0; })) return;
  if (weights.size() == 1) {
    take(first, trials);
    return;
  }
  const auto head = weights.head(weights.size() / 2);
  const auto tail = weights.tail(weights.size() - head.size());
  const double left = head.sum();
  const double right = tail.sum();
  std::array<int64_t, kMaxBatch> lighter;
  std::array<int64_t, kMaxBatch> heavier;
  DrawBinomials(trials, std::min(left, right) / (left + right), random, absl::MakeSpan(lighter));
  for (size_t i = 0; i < trials.size(); ++i) heavier[i] = trials[i] - lighter[i];
  Split({(left <= right ? lighter : heavier).data(), trials.size()}, head, first, random, take);
  Split({(left <= right ? heavier : lighter).data(), trials.size()}, tail, first + head.size(),
        random, take);
}

}  // namespace

Uniforms::Uniforms(Random& seeds) : single_(seeds.Fork()) {
  for (auto& words : state_) {
    for (uint64_t& word : words) word = seeds();
  }
}

void Uniforms::Fill(std::array<double, kMaxBatch>& batch, size_t count) {
  Generate(state_, batch.data(), count);
}

void DrawBinomials(absl::Span<const int64_t> trials, double probability, Uniforms& random,
                   absl::Span<int64_t> successes) {
  const Chance chance(std::min(probability, 1 - probability));
  std::array<uint8_t, kMaxBatch> large;
  size_t count = 0;
  for (size_t i = 0; i < trials.size(); ++i) {
    const double mean = static_cast<double>(trials[i]) * chance.p;
    if (mean >= kMinHatMean) {
      large[count++] = i;
    } else {
      successes[i] = mean > 0 ? InvertBinomial(trials[i], chance, random) : 0;
    }
  }
  for (absl::Span<uint8_t> open(large.data(), count); !open.empty();) {
    open = TryEach(open, trials, chance, random, successes);
  }
  if (chance.p == probability) return;
  for (size_t i = 0; i < trials.size(); ++i) successes[i] = trials[i] - successes[i];
}

void DrawMultinomials(absl::Span<const int64_t> trials, const VectorView& weights, Uniforms& random,
                      TakeCounts take) {
  Split(trials, weights, 0, random, take);
}

}  // namespace saddle
