#ifndef SADDLE_TESTS_SUPPORT_STATISTICS_H_
#define SADDLE_TESTS_SUPPORT_STATISTICS_H_

#include <cmath>
#include <map>
#include <vector>

#include "gtest/gtest.h"

namespace saddle {

// Every statistical test allows this many standard deviations: one false alarm in about a million.
inline constexpr double kDeviations = 5;

// Pearson's test of observed counts against probabilities. Outcomes that are expected fewer than
// ten times are pooled.
template <typename Outcome>
testing::AssertionResult FitsDistribution(const std::map<Outcome, int>& observed,
                                          const std::map<Outcome, double>& probabilities) {
  double samples = 0;
  for (const auto& [outcome, count] : observed) {
    if (!probabilities.contains(outcome)) {
      return testing::AssertionFailure() << "an impossible outcome came up";
    }
    samples += count;
  }
  double statistic = 0;
  double freedom = -1;
  double rare_seen = 0;
  double rare_expected = 0;
  for (const auto& [outcome, probability] : probabilities) {
    const double seen = observed.contains(outcome) ? observed.at(outcome) : 0;
    const double expected = samples * probability;
    if (expected < 10) {
      rare_seen += seen;
      rare_expected += expected;
    } else {
      statistic += std::pow(seen - expected, 2) / expected;
      ++freedom;
    }
  }
  statistic += std::pow(rare_seen - rare_expected, 2) / std::max(rare_expected, 10.0);
  // Wilson and Hilferty: the cube root of χ² / freedom is nearly normal.
  const double variance = 2 / (9 * (freedom + 1));
  const double z = (std::cbrt(statistic / (freedom + 1)) - (1 - variance)) / std::sqrt(variance);
  if (freedom >= 1 && z < kDeviations) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << "χ² = " << statistic << " with " << freedom << " degrees of freedom";
}

// Checks the first four moments of samples that should be standard normal. The variances of z, z²,
// z³ and z⁴ are 1, 2, 15 and 96.
inline testing::AssertionResult HasNormalMoments(const std::vector<double>& samples) {
  const auto count = static_cast<double>(samples.size());
  int power = 0;
  for (const auto& [expected, variance] : {std::pair(0, 1), {1, 2}, {0, 15}, {3, 96}}) {
    ++power;
    double moment = 0;
    for (const double z : samples) moment += std::pow(z, power) / count;
    if (!(std::abs(moment - expected) <= kDeviations * std::sqrt(variance / count))) {
      return testing::AssertionFailure() << "moment " << power << " is " << moment;
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace saddle

#endif  // SADDLE_TESTS_SUPPORT_STATISTICS_H_
