// The action set `polytope`: the solutions of linear inequalities and equalities.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/common/lp/linear_program.h"
#include "saddle/common/lp/projection.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

using Outcome = LinearProgram::Outcome;

// The first of the values that is out of its bounds.
std::optional<Index> FirstOutside(const BoundingBox& box, const Vector& values) {
  for (Index i = 0; i < values.size(); ++i) {
    if (!(values[i] >= box.lower[i] - kMembershipTolerance &&
          values[i] <= box.upper[i] + kMembershipTolerance))
      return i;
  }
  return std::nullopt;
}

class Polytope final : public ActionSet, public Polyhedron {
 public:
  // The program is in the coordinates x / sizes.
  Polytope(Constraints stated, LinearProgram program, Vector sizes)
      : ActionSet(sizes.size()),
        stated_(std::move(stated)),
        program_(std::move(program)),
        sizes_(std::move(sizes)),
        moves_(Eigen::ArrayXd::Ones(dimension())) {}

  Vector Maximize(const VectorView& direction) const override {
    if (program_.Maximize(moves_ * direction.array() * sizes_.array()) != Outcome::kOptimal) {
      throw OracleError(
          "a linear program over the polytope failed; its constraints may be nearly parallel");
    }
    // At a degenerate vertex CLP leaves dust, which would pass for a dimension of the set.
    const auto point = program_.point().array();
    return (point.abs() > 2 * LinearProgram::kTolerance).select(moves_ * point * sizes_.array(), 0);
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const Constraints& scaled = program_.constraints();
    const Vector x = point.cwiseQuotient(sizes_);
    const auto& [bounds, normals, levels] = stated_;
    if (const auto i = FirstOutside(scaled.bounds, x)) {
      return Miss(CoordinateName(*i), point[*i],
                  std::clamp(point[*i], bounds.lower[*i], bounds.upper[*i]));
    }
    const auto row = FirstOutside(scaled.levels, scaled.normals.transpose() * x);
    if (!row) return std::nullopt;
    const Index inequalities = levels.lower.array().isInf().count();
    return Miss(*row < inequalities ? absl::StrCat("a_ub[", *row, "]·x")
                                    : absl::StrCat("a_eq[", *row - inequalities, "]·x"),
                normals.col(*row).dot(point), levels.upper[*row]);
  }

  Vector Project(const VectorView& point) const override {
    if (!projection_) projection_.emplace(stated_, sizes_);
    const auto find = [&](const VectorView& target) {
      std::optional<Vector> nearest = projection_->Find(target);
      return nearest && Contains(*nearest) ? *std::move(nearest) : ActionSet::Project(target);
    };
    // A search loses as many digits as its target is larger than the set. Every point on the way
    // from the answer to the target has the same projection, so a nearer one restores them.
    Vector nearest = find(point);
    const double share = 1e3 * sizes_.maxCoeff() / point.lpNorm<Eigen::Infinity>();
    return share < 0.1 ? find(nearest + share * (point - nearest)) : nearest;
  }

  Inequalities ListInequalities() const override {
    const auto& [bounds, normals, levels] = stated_;
    const Index n = dimension();
    const Index count = levels.lower.array().isInf().count();
    Inequalities all{Matrix(n, 2 * n + count), Vector(2 * n + count)};
    all.normals << -Matrix::Identity(n, n), Matrix::Identity(n, n), normals.leftCols(count);
    all.levels << -bounds.lower, bounds.upper, levels.upper.head(count);
    return all;
  }

  // The largest magnitude of each coordinate, as a multiple of its size: zero if it is too small to
  // see, and a guess if it is too large.
  absl::StatusOr<Vector> Measure() {
    Vector reach = Vector::Zero(dimension());
    for (Index i = 0; i < dimension(); ++i) {
      for (const double sign : {1.0, -1.0}) {
        const Outcome outcome = program_.Maximize(sign * Vector::Unit(dimension(), i));
        if (outcome == Outcome::kInfeasible) {
          return Invalid("the set is empty: no point meets all the constraints");
        }
        if (outcome == Outcome::kUnbounded) {
          reach[i] = stated_.NextSize(sizes_, i) / sizes_[i];
          if (reach[i] > 0) break;
          return Invalid("the set is unbounded: coordinate ", i + 1, " has no ",
                         sign > 0 ? "upper" : "lower",
                         " limit (a polytope has no bounds unless they are stated)");
        }
        if (outcome == Outcome::kFailed) return Invalid("a linear program over the set failed");
        reach[i] = std::max(reach[i], std::abs(program_.point()[i]));
      }
    }
    moves_ = (reach.array() > kMembershipTolerance).cast<double>();
    return reach.array() * moves_;
  }

 private:
  Constraints stated_;
  mutable LinearProgram program_;
  mutable std::optional<Projection> projection_;
  Vector sizes_;
  Eigen::ArrayXd moves_;  // 0 for a coordinate that is zero throughout the set, and otherwise 1.
};

// The set can be measured only in units near its own, so each measurement gives the units for the
// next, until they agree. A coordinate that seems to be zero takes the least size at which it would
// matter to any constraint, where it shows if it is not.
SetOrError FitUnits(const Constraints& constraints, Vector sizes) {
  for (int pass = 0; pass < 8; ++pass) {
    ASSIGN_OR_RETURN(LinearProgram program, LinearProgram::Create(constraints.InUnitsOf(sizes)));
    auto set = std::make_unique<Polytope>(constraints, std::move(program), sizes);
    ASSIGN_OR_RETURN(const Vector reach, set->Measure());
    const Vector measured = sizes.cwiseProduct(reach);
    if (Index i = 0; !(measured.maxCoeff(&i) <= 2 * kMaxMagnitude)) {
      return Invalid("coordinate ", i + 1, " reaches ", measured[i],
                     "; a set must be bounded, by at most ", kMaxMagnitude);
    }
    const Vector next = constraints.GuessSizes(measured, 0);
    if (next.cwiseQuotient(sizes).array().log().abs().maxCoeff() < 0.1) return set;
    sizes = next;
  }
  return Invalid("the set's size cannot be found: its constraints are too nearly parallel");
}

absl::StatusOr<Constraints> ReadConstraints(const v1::Polytope& polytope, Index dimension) {
  BoundingBox bounds;
  ASSIGN_OR_RETURN(bounds.lower,
                   ReadVector("lower", polytope.lower(), dimension, Infinity::kAllowed));
  ASSIGN_OR_RETURN(bounds.upper,
                   ReadVector("upper", polytope.upper(), dimension, Infinity::kAllowed));
  RETURN_IF_ERROR(CheckOrdered(bounds));
  ASSIGN_OR_RETURN(const Matrix a_ub, ReadColumns("a_ub", polytope.a_ub(), dimension));
  ASSIGN_OR_RETURN(const Matrix a_eq, ReadColumns("a_eq", polytope.a_eq(), dimension));
  ASSIGN_OR_RETURN(const Vector b_ub, ReadVector("b_ub", polytope.b_ub(), a_ub.cols()));
  ASSIGN_OR_RETURN(const Vector b_eq, ReadVector("b_eq", polytope.b_eq(), a_eq.cols()));
  const Index count = b_ub.size() + b_eq.size();
  Constraints constraints{
      std::move(bounds), Matrix(dimension, count), {Vector(count), Vector(count)}};
  constraints.normals << a_ub, a_eq;
  constraints.levels.lower << Vector::Constant(b_ub.size(), -kInfinity), b_eq;
  constraints.levels.upper << b_ub, b_eq;
  return constraints;
}

SetOrError MakePolytope(const v1::ActionSet& description) {
  const v1::Polytope& polytope = description.polytope();
  const Index dimension = description.dimension();
  ASSIGN_OR_RETURN(const Constraints constraints, ReadConstraints(polytope, dimension));
  // The least guess is blind to limits that stand for infinity, such as 1e30, and the others to
  // those that stand for zero. Units that are far off make a set look empty or unbounded.
  absl::Status refusal;
  for (const double quantile : {0.0, 0.5, 1.0}) {
    SetOrError set =
        FitUnits(constraints, constraints.GuessSizes(Vector::Zero(dimension), quantile));
    if (set.ok()) return set;
    refusal.Update(set.status());
  }
  return refusal;
}

}  // namespace

SetKind PolytopeKind() {
  return {
      .name = "polytope",
      .keys = {{.name = "a_ub", .partner = "b_ub"},
               {.name = "b_ub", .partner = "a_ub"},
               {.name = "a_eq", .partner = "b_eq"},
               {.name = "b_eq", .partner = "a_eq"},
               {"lower", -HUGE_VAL},
               {"upper", HUGE_VAL}},
      .example = {{3, 3,
                   "lower = 0\na_ub = [[1, 2, 0]]\nb_ub = [2]\na_eq = [[1, 1, 1]]\nb_eq = [3]"}},
      .make = MakePolytope,
  };
}

}  // namespace saddle
