#include "saddle/common/geometry/simplex_projection.h"

#include <algorithm>

namespace saddle {

namespace {

// Michelot (1986): raise a threshold until the entries above it exceed it by `total` in all.
template <typename Units>
Vector ProjectInUnits(const VectorView& point, double total, const Units& units) {
  // Measured from the top, the entries that matter are small, however far off the point is.
  Vector gaps = point.array() / units;
  gaps.array() -= gaps.maxCoeff();
  double threshold = (gaps.array() - total / units).maxCoeff();
  for (Index before = gaps.size() + 1;;) {
    Index count = 0;
    double sum = 0;
    double mass = 0;
    for (Index i = 0; i < gaps.size(); ++i) {  // Without a branch, which would be mispredicted.
      const Index above = gaps[i] > threshold ? 1 : 0;
      const double unit = static_cast<double>(above) * units[i];
      count += above;
      sum += unit * std::max(gaps[i], threshold);
      mass += unit;
    }
    if (count >= before) break;
    threshold = (sum - total) / mass;
    before = count;
  }
  gaps = units * (gaps.array() - threshold).max(0);
  return gaps;
}

}  // namespace

Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights) {
  return ProjectInUnits(point, total, weights.array());
}

Vector ProjectOnSimplex(const VectorView& point, double total) {
  return ProjectInUnits(point, total, Eigen::ArrayXd::Ones(point.size()));
}

}  // namespace saddle
