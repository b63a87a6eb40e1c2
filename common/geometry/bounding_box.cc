#include "saddle/common/geometry/bounding_box.h"

namespace saddle {

Vector BoundingBox::Sizes() const {
  const Vector sizes = lower.cwiseAbs().cwiseMax(upper.cwiseAbs());
  const double largest = sizes.maxCoeff();
  if (largest == 0) return Vector::Ones(sizes.size());
  return (sizes.array() > 1e-13 * largest).select(sizes, largest);
}

BoundingBox FindBoundingBox(const ActionSet& set) {
  BoundingBox box{Vector(set.dimension()), Vector(set.dimension())};
  for (Index i = 0; i < set.dimension(); ++i) {
    box.upper[i] = set.Support(Vector::Unit(set.dimension(), i));
    box.lower[i] = -set.Support(-Vector::Unit(set.dimension(), i));
  }
  return box;
}

}  // namespace saddle
