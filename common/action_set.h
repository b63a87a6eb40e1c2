// The interface of a player's action set: a compact convex set, known through its linear oracle.

#ifndef SADDLE_COMMON_ACTION_SET_H_
#define SADDLE_COMMON_ACTION_SET_H_

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "saddle/common/linear_algebra.h"

namespace saddle {

// How far outside its set an action may lie, relative to each coordinate's size.
inline constexpr double kMembershipTolerance = 1e-9;

// Thrown by an oracle that has no answer, as when a linear program fails. A wrong answer would
// understate the gap.
struct OracleError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Coordinates for the linear span of an action set X, in which X is nearly round. They give both
// the exploration design and the regulariser of Maiti et al. (2026), sections 2.1 and 2.2.
struct Frame {
  // n points of X that are a basis of its span. Every point of X has coefficients of at most
  // √(1 + 1/n) in this basis, so xᵀV⁻¹x ≤ n(n+1) for V = (1/n)·Σ sᵢsᵢᵀ.
  Matrix spanner;
  // The coefficients of a point x are dual·x.
  Matrix dual;
  // The ellipsoid E = {x : curvature·|dual·x|² ≤ 1} satisfies E ⊆ conv(X ∪ −X) ⊆ √(n(n+1))·E.
  double curvature = 1;
  // The point of X whose coefficients are nearest to the given ones. It refers to the set, and may
  // start from its previous answer.
  std::function<Vector(const Vector&)> nearest;
};

// Vertices c₀, c₁, … of a set that are a basis of its span, and are never written out: each call
// takes one pass over the coordinates. docs/protocol.md defines them for a simplex and a tree.
class Corners {
 public:
  virtual ~Corners() = default;

  virtual Index size() const = 0;
  // Σ weightsᵢ·cᵢ.
  virtual Vector Combine(const VectorView& weights) const = 0;
  // cᵢ·direction, for each i.
  virtual Vector Values(const VectorView& direction) const = 0;
  // A direction that has these Values. Any two such agree on every point of the set.
  virtual Vector Gradient(const VectorView& values) const = 0;
};

// The points center + axes·u for |u| ≤ 1. With no `rotation`, axes = diag(radii); with one,
// axes = rotation·diag(radii).
struct Enclosure {
  Vector center;
  Vector radii;
  std::optional<Matrix> rotation = std::nullopt;
};

// A non-empty compact convex set, known through its linear oracle.
//
// A kind of set must provide Maximize. All else has a default that uses the oracle alone, which a
// kind may replace with a closed form. Calls may leave warm starts behind, so a set belongs to one
// thread.
class ActionSet {
 public:
  explicit ActionSet(Index dimension);
  ActionSet(const ActionSet&) = delete;
  ActionSet& operator=(const ActionSet&) = delete;
  virtual ~ActionSet();

  // The number of coordinates in an action.
  Index dimension() const { return dimension_; }

  // A point x of the set that maximises direction·x. Ties are broken in any way.
  virtual Vector Maximize(const VectorView& direction) const = 0;

  // The maximum of direction·x.
  virtual double Support(const VectorView& direction) const;

  // Whether a finite point lies in the set, to kMembershipTolerance.
  virtual bool Contains(const VectorView& point) const;

  // If it does not: which constraint it misses, and by how much. By default Contains asks this.
  virtual std::optional<std::string> Violation(const VectorView& point) const;

  // The point of the set that is nearest in Euclidean distance.
  virtual Vector Project(const VectorView& point) const;

  // The dimension n of the set's linear span.
  virtual Index SpanDimension() const;

  // Takes memory of order dimension², and by default time of order dimension³.
  virtual Frame MakeFrame() const;

  // Null if the kind has none. They do not refer to the set.
  virtual std::shared_ptr<const Corners> MakeCorners() const;

  // A vector u with u·x = 1 throughout the set, if there is one.
  virtual std::optional<Vector> Unit() const;

  // An ellipsoid that contains the set.
  virtual Enclosure Enclose() const;

  // Visits points whose hull is the set, and returns true, if the kind knows a short list of them.
  virtual bool ForEachVertex(const std::function<void(const Vector&)>& visit) const;

 private:
  struct Searches;

  Index dimension_;
  mutable std::unique_ptr<Searches> searches_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_ACTION_SET_H_
