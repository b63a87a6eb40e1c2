#ifndef SADDLE_SERVER_MATCH_GEOMETRIC_MEAN_H_
#define SADDLE_SERVER_MATCH_GEOMETRIC_MEAN_H_

#include <cmath>

namespace saddle {

// Of positive numbers; others are left out. It is 0 if there are none.
class GeometricMean {
 public:
  void Add(double value, double weight) {
    if (!(value > 0)) return;
    logs_ += weight * std::log(value);
    weight_ += weight;
  }
  double value() const { return weight_ > 0 ? std::exp(logs_ / weight_) : 0; }

 private:
  double logs_ = 0;
  double weight_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_GEOMETRIC_MEAN_H_
