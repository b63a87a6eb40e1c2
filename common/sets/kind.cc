#include "saddle/common/sets/kind.h"

#include <cmath>

namespace saddle {

absl::StatusOr<Vector> ReadVector(absl::string_view name,
                                  const google::protobuf::RepeatedField<double>& values, Index size,
                                  Infinity infinity) {
  if (values.size() != size) {
    return Invalid(name, " has ", values.size(), " entries, but should have ", size);
  }
  for (const double value : values) {
    if (std::isinf(value) && infinity == Infinity::kAllowed) continue;
    if (!(std::abs(value) <= kMaxMagnitude)) {
      return Invalid(name, " holds ", value, "; a set must be bounded, by at most ", kMaxMagnitude);
    }
  }
  return Eigen::Map<const Vector>(values.data(), size);
}

absl::StatusOr<Matrix> ReadColumns(absl::string_view name,
                                   const google::protobuf::RepeatedPtrField<v1::Vector>& vectors,
                                   Index size) {
  std::vector<Vector> read;  // Checked before the matrix is allocated.
  for (const v1::Vector& vector : vectors) {
    const std::string place = absl::StrCat("row ", read.size() + 1, " of ", name);
    ASSIGN_OR_RETURN(read.emplace_back(), ReadVector(place, vector.values(), size));
  }
  Matrix columns(size, vectors.size());
  for (Index i = 0; i < columns.cols(); ++i) columns.col(i) = read[i];
  return columns;
}

absl::Status CheckOrdered(const BoundingBox& bounds) {
  for (Index i = 0; i < bounds.lower.size(); ++i) {
    if (!(bounds.upper[i] - bounds.lower[i] >= 0)) {
      return Invalid("the set is empty: coordinate ", i + 1, " has lower bound ", bounds.lower[i],
                     " and upper bound ", bounds.upper[i]);
    }
  }
  return absl::OkStatus();
}

Frame AxisFrame(const ActionSet& set, const Vector& lengths, double curvature) {
  return {lengths.asDiagonal(), lengths.cwiseInverse().asDiagonal(), curvature,
          [&set, lengths](const Vector& coefficients) {
            return set.Project(lengths.cwiseProduct(coefficients));
          }};
}

}  // namespace saddle
