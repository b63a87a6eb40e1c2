#include "saddle/common/geometry/simplex_projection.h"

namespace saddle {

// Michelot (1986): raise a threshold until the entries above it exceed it by `total` in all.
Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights) {
  const auto units = weights.array();
  // Measured from the top, the entries that matter are small, however far off the point is.
  Eigen::ArrayXd gaps = point.array() / units;
  gaps -= gaps.maxCoeff();
  double threshold = (gaps - total / units).maxCoeff();
  for (Index before = gaps.size() + 1;;) {
    const auto above = gaps > threshold;
    const Index count = above.count();
    if (count >= before) return units * (gaps - threshold).max(0);
    threshold = (above.select(units * gaps, 0).sum() - total) / above.select(units, 0).sum();
    before = count;
  }
}

}  // namespace saddle
