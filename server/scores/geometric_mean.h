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
  // For a value that is often near a usual one, whose inverse and logarithm are given. There a
  // series is quicker than a logarithm, and exact to 1e-12.
  void AddNear(double value, double weight, double usual_inverse, double usual_log) {
    const double excess = value * usual_inverse - 1;
    if (!(std::abs(excess) < 1e-3)) return Add(value, weight);
    logs_ += weight * (usual_log + excess * (1 - excess * (0.5 - excess * (1.0 / 3))));
    weight_ += weight;
  }
  // With weight 1. It takes a logarithm only when a product grows too large or too small.
  void Add(double value) {
    if (!(value > 1e-100 && value < 1e100)) return Add(value, 1);
    product_ *= value;
    ++weight_;
    if (product_ < 1e-100 || product_ > 1e100) logs_ += std::log(std::exchange(product_, 1));
  }
  void Add(const GeometricMean& other) {
    logs_ += other.logs_ + std::log(other.product_);
    weight_ += other.weight_;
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
