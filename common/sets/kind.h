// The kinds of action set: their registry, which builds a set from its description in the protocol,
// and what they share.

#ifndef SADDLE_COMMON_SETS_KIND_H_
#define SADDLE_COMMON_SETS_KIND_H_

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/decisions.h"
#include "saddle/common/geometry/nearest_point.h"
#include "saddle/common/linear_algebra.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// The points x with normalsᵀx ≤ levels.
struct Inequalities {
  Matrix normals;
  Vector levels;
};

// An ActionSet that is the part of its affine hull where some inequalities hold.
class Polyhedron {
 public:
  virtual ~Polyhedron() = default;

  // Some levels may be infinite.
  virtual Inequalities ListInequalities() const = 0;
};

using SetOrError = absl::StatusOr<std::unique_ptr<ActionSet>>;

// The most coordinates in a set that is never written out as a matrix, and in any other.
inline constexpr Index kMaxSparseDimension = Index{1} << 22;
inline constexpr Index kMaxDenseDimension = 4096;

// What the rest of Saddle knows of a kind of set. Each kind's file defines its own.
struct SetKind {
  // A field of the kind's message that a game file sets by its name: a number, a list of numbers or
  // a matrix, as the field's type says.
  struct Key {
    const char* name;
    // The key is required unless it has one of these two.
    std::optional<double> fallback = std::nullopt;
    // A matrix and the list that has an entry for each of its rows name each other. Both may be
    // left out.
    const char* partner = nullptr;
  };
  // A small set of the kind, for check-player and the invariant tests. It should not hold the
  // origin, which a faulty player may well play.
  struct Example {
    Index dimension;
    Index span;
    const char* keys;  // The lines of its table in a game file.
  };

  // That of its field in the message ActionSet.
  const char* name;
  std::vector<Key> keys = {};
  // Only the tree has none: it comes from Gambit files, and TOML cannot name it.
  std::optional<Example> example = std::nullopt;
  Index max_dimension = kMaxDenseDimension;
  // Checks all of the description but the range of its dimension.
  SetOrError (*make)(const v1::ActionSet& description);
};

// Every kind of set, in the order of the protocol.
const std::vector<SetKind>& SetKinds();

// Null if there is none of this name.
const SetKind* FindKind(absl::string_view name);

// The set that a description stands for. One that is empty, unbounded or ill-formed is refused with
// the cause.
absl::StatusOr<std::unique_ptr<ActionSet>> MakeActionSet(const v1::ActionSet& description);

// The tree must be one that MakeActionSet accepts.
Decisions ListDecisions(const v1::Tree& tree);

// "simplex", "box", and so on.
std::string KindName(const v1::ActionSet& description);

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

// The frame of a set whose spanner is the points length·eᵢ, so that its own Project serves.
Frame AxisFrame(const ActionSet& set, const Vector& lengths, double curvature);

}  // namespace saddle

#endif  // SADDLE_COMMON_SETS_KIND_H_
