#include "saddle/common/lp/linear_program.h"

#include <Clp_C_Interface.h>
#include <dlfcn.h>
#include <sched.h>

#include <Eigen/LU>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "saddle/common/base/status.h"

namespace saddle {

// The functions of COIN-OR's linear programming library that Saddle calls.
//
// The library is loaded when a polytope first needs it. It brings the system's BLAS along, which
// may be OpenBLAS, with its threads and its large buffers, and no other game should pay for that.
struct Clp {
  decltype(&Clp_newModel) new_model;
  decltype(&Clp_deleteModel) delete_model;
  decltype(&Clp_loadProblem) load_problem;
  decltype(&Clp_setLogLevel) set_log_level;
  decltype(&Clp_scaling) set_scaling;
  decltype(&Clp_setPrimalTolerance) set_primal_tolerance;
  decltype(&Clp_setDualTolerance) set_dual_tolerance;
  decltype(&Clp_chgObjCoefficients) set_costs;
  decltype(&Clp_primal) primal;
  decltype(&Clp_status) status;
  decltype(&Clp_primalColumnSolution) solution;
  decltype(&Clp_getColumnStatus) column_status;
  decltype(&Clp_getRowStatus) row_status;
};

namespace {

// OpenBLAS starts a thread for each processor that the loading thread may run on, so for a moment
// that is only one.
void* OpenWithoutThreads(const char* name) {
  cpu_set_t allowed{};
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  const bool pinned = sched_getaffinity(0, sizeof allowed, &allowed) == 0 &&
                      sched_setaffinity(0, sizeof one, &one) == 0;
  void* library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
  if (pinned) sched_setaffinity(0, sizeof allowed, &allowed);
  return library;
}

absl::StatusOr<Clp> OpenClp() {
  void* library = OpenWithoutThreads(SADDLE_CLP_LIBRARY);
  const auto find = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(dlsym(library, name));
    return function != nullptr;
  };
  Clp clp{};
  if (library != nullptr && find(clp.new_model, "Clp_newModel") &&
      find(clp.delete_model, "Clp_deleteModel") && find(clp.load_problem, "Clp_loadProblem") &&
      find(clp.set_log_level, "Clp_setLogLevel") && find(clp.set_scaling, "Clp_scaling") &&
      find(clp.set_primal_tolerance, "Clp_setPrimalTolerance") &&
      find(clp.set_dual_tolerance, "Clp_setDualTolerance") &&
      find(clp.set_costs, "Clp_chgObjCoefficients") && find(clp.primal, "Clp_primal") &&
      find(clp.status, "Clp_status") && find(clp.solution, "Clp_primalColumnSolution") &&
      find(clp.column_status, "Clp_getColumnStatus") && find(clp.row_status, "Clp_getRowStatus")) {
    return clp;
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "a polytope needs COIN-OR's CLP (coinor-libclp1 on Debian), which did not load: ",
      dlerror()));
}

// CLP's statuses of a variable or a row. In the others it is at no limit, and yet not in the basis.
enum BasisStatus : uint8_t { kBasic = 1, kAtUpper = 2, kAtLower = 3, kFixed = 5 };

// Larger programs seldom return to a vertex, and their bases take long to invert.
constexpr Index kMostRememberedDimensions = 12;
constexpr size_t kMostRememberedBases = 64;

// A limit this far out cannot touch a set of size one, but the simplex method may start on it and
// lose every digit.
constexpr double kOutOfReach = 1e8;

BoundingBox WithinReach(const BoundingBox& limits) {
  return {(limits.lower.array() < -kOutOfReach).select(-HUGE_VAL, limits.lower),
          (limits.upper.array() > kOutOfReach).select(HUGE_VAL, limits.upper)};
}

}  // namespace

absl::StatusOr<LinearProgram> LinearProgram::Create(Constraints constraints) {
  static const absl::StatusOr<Clp> kClp = OpenClp();
  RETURN_IF_ERROR(kClp.status());
  return LinearProgram(*kClp, std::move(constraints));
}

LinearProgram::LinearProgram(const Clp& clp, Constraints constraints)
    : clp_(&clp), constraints_(std::move(constraints)), model_(nullptr, clp.delete_model) {
  StartAfresh();
}

void LinearProgram::StartAfresh() {
  const Eigen::SparseMatrix<double> rows = constraints_.normals.transpose().sparseView();
  const BoundingBox bounds = WithinReach(constraints_.bounds);
  const BoundingBox levels = WithinReach(constraints_.levels);
  model_.reset(clp_->new_model());
  clp_->set_log_level(model_.get(), 0);
  clp_->load_problem(model_.get(), static_cast<int>(rows.cols()), static_cast<int>(rows.rows()),
                     rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr(),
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
  const auto known = std::ranges::find_if(bases_, [&](const Basis& basis) {
    const auto has_right_sign = [&](const auto& column) { return column.dot(costs) <= kTolerance; };
    return basis.multipliers && std::all_of(basis.multipliers->colwise().begin(),
                                            basis.multipliers->colwise().end(), has_right_sign);
  });
  if (known != bases_.end()) {
    std::rotate(bases_.begin(), known, known + 1);
    return Outcome::kOptimal;
  }
  if (Solve(costs) != Outcome::kOptimal) {
    StartAfresh();
    if (const Outcome outcome = Solve(costs); outcome != Outcome::kOptimal) return outcome;
  }
  std::erase_if(bases_, [](const Basis& basis) { return !basis.multipliers; });
  if (bases_.size() == kMostRememberedBases) bases_.pop_back();
  const Eigen::Map<const Vector> point(clp_->solution(model_.get()), costs.size());
  bases_.insert(bases_.begin(), {point, FindMultipliers()});
  return Outcome::kOptimal;
}

LinearProgram::Outcome LinearProgram::Solve(const Vector& costs) {
  clp_->set_costs(model_.get(), costs.data());
  clp_->primal(model_.get(), 0);
  // CLP numbers its first three statuses as Outcome does.
  const int status = clp_->status(model_.get());
  return status >= 0 && status < 3 ? static_cast<Outcome>(status) : Outcome::kFailed;
}

std::optional<Matrix> LinearProgram::FindMultipliers() const {
  const auto& [bounds, normals, levels] = constraints_;
  const auto n = static_cast<int>(normals.rows());
  if (n > kMostRememberedDimensions) return std::nullopt;
  Matrix outward = Matrix::Zero(n, n);  // The normals of the n constraints outside the basis.
  Vector is_inequality = Vector::Zero(n);
  Index count = 0;
  for (int i = 0; i < n + normals.cols(); ++i) {
    const int status =
        i < n ? clp_->column_status(model_.get(), i) : clp_->row_status(model_.get(), i - n);
    if (status == kBasic) continue;
    if (count == n || (status != kAtUpper && status != kAtLower && status != kFixed))
      return std::nullopt;
    if (i < n) {
      outward(i, count) = status == kAtLower ? -1 : 1;
      is_inequality[count++] = bounds.lower[i] < bounds.upper[i] ? 1 : 0;
    } else {
      outward.col(count) = normals.col(i - n);
      is_inequality[count++] = levels.lower[i - n] < levels.upper[i - n] ? 1 : 0;
    }
  }
  const Matrix inverse = outward.partialPivLu().inverse();
  if (!(inverse.norm() < 1e4)) return std::nullopt;
  return inverse.transpose() * is_inequality.asDiagonal();
}

}  // namespace saddle
