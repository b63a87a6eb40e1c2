#include "saddle/common/sets/kind.h"

#include <algorithm>
#include <cmath>

namespace saddle {

// Each is defined in the file of its name.
SetKind SimplexKind();
SetKind BoxKind();
SetKind BallKind();
SetKind HullKind();
SetKind EllipsoidKind();
SetKind BudgetKind();
SetKind PolytopeKind();
SetKind FlowKind();
SetKind ProductKind();
SetKind TreeKind();
SetKind SpectraplexKind();

const std::vector<SetKind>& SetKinds() {
  static const std::vector<SetKind> kKinds = {
      SimplexKind(),  BoxKind(),  BallKind(),    HullKind(), EllipsoidKind(),   BudgetKind(),
      PolytopeKind(), FlowKind(), ProductKind(), TreeKind(), SpectraplexKind(),
  };
  return kKinds;
}

const SetKind* FindKind(absl::string_view name) {
  const auto kind = std::ranges::find(SetKinds(), name, &SetKind::name);
  return kind == SetKinds().end() ? nullptr : &*kind;
}

absl::StatusOr<std::unique_ptr<ActionSet>> MakeActionSet(const v1::ActionSet& description) {
  const SetKind* kind = FindKind(KindName(description));
  if (kind == nullptr)
    return Invalid("the action set is of a kind that this program does not know");
  const Index dimension = description.dimension();
  if (dimension < 1 || dimension > kind->max_dimension) {
    return Invalid("a ", kind->name, " has from 1 to ", kind->max_dimension, " coordinates, not ",
                   dimension);
  }
  return kind->make(description);
}

std::string KindName(const v1::ActionSet& description) {
  const auto* field = v1::ActionSet::descriptor()->FindFieldByNumber(description.kind_case());
  return field == nullptr ? "set" : std::string(field->name());
}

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
