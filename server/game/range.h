// An interval of numbers, and the limit on the size of a payoff.

#ifndef SADDLE_SERVER_GAME_RANGE_H_
#define SADDLE_SERVER_GAME_RANGE_H_

#include <algorithm>
#include <limits>

namespace saddle {

// The largest size of a payoff, in a file or from a function.
inline constexpr double kMaxPayoff = 1e100;

struct Range {
  void Include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double Middle() const { return low / 2 + high / 2; }
  // Measured from the middle as it is rounded, which matters where the ends all but agree.
  double HalfWidth() const { return std::max(high - Middle(), Middle() - low); }
  double Magnitude() const { return std::max(-low, high); }

  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_RANGE_H_
