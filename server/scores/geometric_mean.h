// A running weighted geometric mean, for the score typical_gap.

#ifndef SADDLE_SERVER_SCORES_GEOMETRIC_MEAN_H_
#define SADDLE_SERVER_SCORES_GEOMETRIC_MEAN_H_

#include <cmath>
#include <utility>

namespace saddle {

// Of positive numbers; others are left out. It is 0 if there are none.
class GeometricMean {
 public:
  void Add(double value, double weight) {
    if (!(value > 0)) return;
    logs_ += weight * std::log(value);
    weight_ += weight;
  }
  // With weight 1. It takes a logarithm only when a product grows too large or too small.
  void Add(double value) {
    if (!(value > 1e-100 && value < 1e100)) return Add(value, 1);
    product_ *= value;
    ++weight_;
    if (product_ < 1e-100 || product_ > 1e100) logs_ += std::log(std::exchange(product_, 1));
  }
  double value() const {
    return weight_ > 0 ? std::exp((logs_ + std::log(product_)) / weight_) : 0;
  }

 private:
  double logs_ = 0;
  double product_ = 1;
  double weight_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SCORES_GEOMETRIC_MEAN_H_
