#include "saddle/common/geometry/bounding_box.h"

namespace saddle {

Vector BoundingBox::Sizes() const {
  const Eigen::ArrayXd sizes = Magnitudes();
  if (sizes.maxCoeff() == 0) return Vector::Ones(sizes.size());
  return (sizes > 0).select(sizes, (sizes > 0).select(sizes, sizes.maxCoeff()).minCoeff());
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
