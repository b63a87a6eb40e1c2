#include <ClpSimplex.hpp>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/common/sets/kinds.h"

namespace saddle {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kSolverTolerance = 1e-11;

// bounds.lower ≤ x ≤ bounds.upper and levels.lower ≤ normalsᵀx ≤ levels.upper.
struct Constraints {
  // The same set in the coordinates x / sizes, with normals of length one. Tolerances are absolute,
  // both CLP's and ours, so they mean what they should only in such units.
  Constraints InUnitsOf(const Vector& sizes) const {
    const Matrix scaled = sizes.asDiagonal() * normals;
    Vector lengths = scaled.colwise().norm();
    lengths = (lengths.array() > 0).select(lengths, 1);
    return {{bounds.lower.cwiseQuotient(sizes), bounds.upper.cwiseQuotient(sizes)},
            scaled * lengths.cwiseInverse().asDiagonal(),
            {levels.lower.cwiseQuotient(lengths), levels.upper.cwiseQuotient(lengths)}};
  }

  // How far from the origin the equalities and inequalities lie, or 1 if that is more.
  double Magnitude() const {
    const Vector distances = InUnitsOf(Vector::Ones(normals.rows())).levels.upper;
    return std::max(1.0, distances.lpNorm<Eigen::Infinity>());
  }

  BoundingBox bounds;
  Matrix normals;
  BoundingBox levels;
};

bool Within(const BoundingBox& box, const Vector& values) {
  return (values.array() >= box.lower.array() - kMembershipTolerance).all() &&
         (values.array() <= box.upper.array() + kMembershipTolerance).all();
}

class Polytope final : public ActionSet {
 public:
  Polytope(const Constraints& constraints, Vector sizes)
      : ActionSet(sizes.size()), scaled_(constraints.InUnitsOf(sizes)), sizes_(std::move(sizes)) {
    std::vector<CoinBigIndex> starts{0};
    std::vector<int> rows;
    std::vector<double> entries;
    for (Index i = 0; i < dimension(); ++i) {
      for (int row = 0; row < scaled_.normals.cols(); ++row) {
        if (scaled_.normals(i, row) == 0) continue;
        rows.push_back(row);
        entries.push_back(scaled_.normals(i, row));
      }
      starts.push_back(static_cast<CoinBigIndex>(entries.size()));
    }
    solver_.setLogLevel(0);
    solver_.loadProblem(static_cast<int>(dimension()), static_cast<int>(scaled_.normals.cols()),
                        starts.data(), rows.data(), entries.data(), scaled_.bounds.lower.data(),
                        scaled_.bounds.upper.data(), nullptr, scaled_.levels.lower.data(),
                        scaled_.levels.upper.data());
    solver_.scaling(0);
    solver_.setPrimalTolerance(kSolverTolerance);
    solver_.setDualTolerance(kSolverTolerance);
  }

  // Only the objective changes between calls, so the primal simplex method starts from the last
  // basis, which is still feasible.
  Vector Maximize(const VectorView& direction) const override {
    const Vector cost = -direction.cwiseProduct(sizes_).stableNormalized();
    solver_.chgObjCoefficients(cost.data());
    solver_.primal();
    if (!solver_.isProvenOptimal()) {
      solver_.allSlackBasis(true);
      solver_.primal();
    }
    // At a degenerate vertex CLP leaves dust, which would pass for a dimension of the set.
    const Eigen::Map<const Eigen::ArrayXd> point(solver_.primalColumnSolution(), dimension());
    return (point.abs() > 2 * kSolverTolerance).select(point * sizes_.array(), 0);
  }

  bool Contains(const VectorView& point) const override {
    const Vector scaled = point.cwiseQuotient(sizes_);
    return Within(scaled_.bounds, scaled) &&
           Within(scaled_.levels, scaled_.normals.transpose() * scaled);
  }

  // The bounding box, which exists if the constraints describe an action set.
  absl::StatusOr<BoundingBox> Measure() const {
    Maximize(Vector::Zero(dimension()));
    if (!solver_.isProvenOptimal()) {
      return Invalid("the set is empty: no point meets all the constraints");
    }
    BoundingBox box{Vector(dimension()), Vector(dimension())};
    for (Index i = 0; i < dimension(); ++i) {
      for (const double sign : {1.0, -1.0}) {
        (sign > 0 ? box.upper : box.lower)[i] = Maximize(sign * Vector::Unit(dimension(), i))[i];
        if (solver_.isProvenOptimal()) continue;
        return Invalid("the set is unbounded: coordinate ", i + 1, " has no ",
                       sign > 0 ? "upper" : "lower",
                       " limit (a polytope has no bounds unless they are stated)");
      }
    }
    return box;
  }

 private:
  Constraints scaled_;
  Vector sizes_;
  mutable ClpSimplex solver_;
};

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

}  // namespace

SetOrError MakePolytope(const v1::Polytope& polytope, Index dimension) {
  ASSIGN_OR_RETURN(const Constraints constraints, ReadConstraints(polytope, dimension));
  // The set's size is known only once it is measured, so the first measurement has to guess at it.
  absl::StatusOr<BoundingBox> rough = Polytope(constraints, Vector::Ones(dimension)).Measure();
  if (!rough.ok()) {
    rough = Polytope(constraints, Vector::Constant(dimension, constraints.Magnitude())).Measure();
  }
  RETURN_IF_ERROR(rough.status());
  auto set = std::make_unique<Polytope>(constraints, rough->Sizes());
  RETURN_IF_ERROR(set->Measure().status());
  return set;
}

}  // namespace saddle
