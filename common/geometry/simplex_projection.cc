#include "saddle/common/geometry/simplex_projection.h"

#include <algorithm>

namespace saddle {

namespace {

// Michelot (1986): raise a threshold until the entries above it exceed it by `total` in all.
template <typename Weights>
Vector ProjectWeighted(const VectorView& point, double total, const Weights& weights) {
  // Measured from the top, the entries that matter are small, however far off the point is.
  Vector ratios = point.array() / weights;
  ratios.array() -= ratios.maxCoeff();
  double threshold = (ratios.array() - total / weights).maxCoeff();
  for (Index before = ratios.size() + 1;;) {
    Index count = 0;
    double sum = 0;
    double mass = 0;
    for (Index i = 0; i < ratios.size(); ++i) {  // Without a branch, which would be mispredicted.
      const Index above = ratios[i] > threshold ? 1 : 0;
      const double weight = static_cast<double>(above) * weights[i];
      count += above;
      sum += weight * std::max(ratios[i], threshold);
      mass += weight;
    }
    if (count >= before) break;
    threshold = (sum - total) / mass;
    before = count;
  }
  ratios = weights * (ratios.array() - threshold).max(0);
  return ratios;
}

}  // namespace

Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights) {
  return ProjectWeighted(point, total, weights.array());
}

Vector ProjectOnSimplex(const VectorView& point, double total) {
  return ProjectWeighted(point, total, Eigen::ArrayXd::Ones(point.size()));
}

}  // namespace saddle
