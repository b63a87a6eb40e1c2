#include "saddle/common/lp/constraints.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace saddle {

Constraints Constraints::InUnitsOf(const Vector& sizes) const {
  const Matrix scaled = sizes.asDiagonal() * normals;
  Vector lengths(scaled.cols());
  for (Index i = 0; i < scaled.cols(); ++i) {
    // With no normal, the sign of the level is all that matters.
    lengths[i] = scaled.col(i).stableNorm();
    if (lengths[i] == 0) lengths[i] = levels.upper[i] == 0 ? 1 : std::abs(levels.upper[i]);
  }
  return {{bounds.lower.cwiseQuotient(sizes), bounds.upper.cwiseQuotient(sizes)},
          scaled * lengths.cwiseInverse().asDiagonal(),
          {levels.lower.cwiseQuotient(lengths), levels.upper.cwiseQuotient(lengths)}};
}

// Sizes spread from coordinate to coordinate through the constraints that they share.
Vector Constraints::GuessSizes(Vector sizes, double quantile) const {
  Vector largest_terms = levels.upper.cwiseAbs();
  const auto settle = [&](Index i) {
    largest_terms = largest_terms.cwiseMax(sizes[i] * normals.row(i).transpose().cwiseAbs());
  };
  std::vector<Index> unknown;
  for (Index i = 0; i < sizes.size(); ++i) {
    settle(i);
    if (sizes[i] == 0) unknown.push_back(i);
  }
  Eigen::ArrayXd candidates(normals.cols() + 2);
  while (!unknown.empty()) {
    for (const Index i : unknown) {
      candidates << bounds.lower[i], bounds.upper[i],
          largest_terms.cwiseQuotient(normals.row(i).transpose());
      candidates = candidates.abs();
      const auto end = std::remove_if(candidates.begin(), candidates.end(),
                                      [](double size) { return !std::isnormal(size); });
      if (end == candidates.begin()) continue;
      const auto pick =
          candidates.begin() +
          static_cast<Index>(quantile * static_cast<double>(end - candidates.begin() - 1));
      std::nth_element(candidates.begin(), pick, end);
      sizes[i] = *pick;
    }
    // What nothing reaches is a cone, which looks the same at any size.
    if (sizes(unknown).maxCoeff() == 0) sizes[unknown[0]] = 1;
    for (const Index i : unknown) {
      if (sizes[i] > 0) settle(i);
    }
    std::erase_if(unknown, [&](Index i) { return sizes[i] > 0; });
  }
  return sizes;
}

}  // namespace saddle
