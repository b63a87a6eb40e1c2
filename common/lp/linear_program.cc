#include "saddle/common/lp/linear_program.h"

#include <cmath>
#include <utility>
#include <vector>

#include "saddle/common/base/status.h"
#include "saddle/common/lp/clp.h"

namespace saddle {
namespace {

// A limit this far out cannot touch a set of size one, but the simplex method may start on it and
// lose every digit.
constexpr double kOutOfReach = 1e8;

BoundingBox WithinReach(const BoundingBox& limits) {
  return {(limits.lower.array() < -kOutOfReach).select(-HUGE_VAL, limits.lower),
          (limits.upper.array() > kOutOfReach).select(HUGE_VAL, limits.upper)};
}

}  // namespace

absl::StatusOr<LinearProgram> LinearProgram::Create(Constraints constraints) {
  ASSIGN_OR_RETURN(const Clp* clp, Clp::Load());
  return LinearProgram(*clp, std::move(constraints));
}

LinearProgram::LinearProgram(const Clp& clp, Constraints constraints)
    : clp_(&clp), constraints_(std::move(constraints)), model_(nullptr, clp.delete_model) {
  StartAfresh();
}

void LinearProgram::StartAfresh() {
  const Matrix& normals = constraints_.normals;
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> rows;
  std::vector<double> entries;
  for (Index i = 0; i < normals.rows(); ++i) {
    for (int row = 0; row < normals.cols(); ++row) {
      if (normals(i, row) == 0) continue;
      rows.push_back(row);
      entries.push_back(normals(i, row));
    }
    starts.push_back(static_cast<CoinBigIndex>(entries.size()));
  }
  const BoundingBox bounds = WithinReach(constraints_.bounds);
  const BoundingBox levels = WithinReach(constraints_.levels);
  model_.reset(clp_->new_model());
  clp_->set_log_level(model_.get(), 0);
  clp_->load_problem(model_.get(), static_cast<int>(normals.rows()),
                     static_cast<int>(normals.cols()), starts.data(), rows.data(), entries.data(),
                     bounds.lower.data(), bounds.upper.data(), nullptr, levels.lower.data(),
                     levels.upper.data());
  clp_->set_scaling(model_.get(), 0);
  clp_->set_primal_tolerance(model_.get(), kTolerance);
  clp_->set_dual_tolerance(model_.get(), kTolerance);
}

LinearProgram::Outcome LinearProgram::Maximize(const Vector& direction) {
  // CLP aborts on numbers that are far too large.
  const auto too_far = [](const BoundingBox& limits) {
    return (limits.lower.array() > 1e25 || limits.upper.array() < -1e25).any();
  };
  if (too_far(constraints_.bounds) || too_far(constraints_.levels)) return Outcome::kInfeasible;
  if (!direction.allFinite()) return Outcome::kFailed;
  const Vector costs = -direction.stableNormalized();
  if (Solve(costs) == Outcome::kOptimal) return Outcome::kOptimal;
  StartAfresh();
  return Solve(costs);
}

LinearProgram::Outcome LinearProgram::Solve(const Vector& costs) {
  clp_->set_costs(model_.get(), costs.data());
  clp_->primal(model_.get(), 0);
  switch (clp_->status(model_.get())) {
    case 0:
      return Outcome::kOptimal;
    case 1:
      return Outcome::kInfeasible;
    case 2:
      return Outcome::kUnbounded;
    default:
      return Outcome::kFailed;
  }
}

Eigen::Map<const Vector> LinearProgram::point() const {
  return {clp_->solution(model_.get()), constraints_.normals.rows()};
}

}  // namespace saddle
