#ifndef SADDLE_COMMON_SETS_KINDS_H_
#define SADDLE_COMMON_SETS_KINDS_H_

#include <memory>

#include "saddle/common/action_set.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/miss.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// One function per kind, each in the file of that name. action_set.proto defines the kinds.
using SetOrError = absl::StatusOr<std::unique_ptr<ActionSet>>;
SetOrError MakeSimplex(Index dimension);
SetOrError MakeBox(const v1::Box& box, Index dimension);
SetOrError MakeBall(const v1::Ball& ball, Index dimension);
SetOrError MakeHull(const v1::Hull& hull, Index dimension);
SetOrError MakeEllipsoid(const v1::Ellipsoid& ellipsoid, Index dimension);
SetOrError MakeBudget(const v1::Budget& budget, Index dimension);
SetOrError MakePolytope(const v1::Polytope& polytope, Index dimension);
SetOrError MakeFlow(const v1::Flow& flow, Index dimension);
SetOrError MakeProduct(const v1::Product& product, Index dimension);
SetOrError MakeTree(const v1::Tree& tree, Index dimension);

// What the kinds share.

// Larger numbers are refused, so that no product of a few of them overflows.
inline constexpr double kMaxMagnitude = 1e50;

enum class Infinity : uint8_t { kRefused, kAllowed };

// A field as a vector of the given size, or an error that names it.
absl::StatusOr<Vector> ReadVector(absl::string_view name,
                                  const google::protobuf::RepeatedField<double>& values, Index size,
                                  Infinity infinity = Infinity::kRefused);

// A list of vectors of the given size, as the columns of a matrix.
absl::StatusOr<Matrix> ReadColumns(absl::string_view name,
                                   const google::protobuf::RepeatedPtrField<v1::Vector>& vectors,
                                   Index size);

// An error if some lower bound is above its upper bound.
absl::Status CheckOrdered(const BoundingBox& bounds);

std::unique_ptr<ActionSet> MakeBox(BoundingBox bounds);

// The nearest point with x ≥ 0 and Σx = total, for a positive total.
Vector ProjectOnSimplex(const VectorView& point, double total);

// The frame of a set whose spanner is the points length·eᵢ, so that its own Project serves.
Frame AxisFrame(const ActionSet& set, const Vector& lengths, double curvature);

}  // namespace saddle

#endif  // SADDLE_COMMON_SETS_KINDS_H_
