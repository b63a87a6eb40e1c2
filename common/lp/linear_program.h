// The linear oracle of a polytope, as a linear program that is solved from a warm start.

#ifndef SADDLE_COMMON_LP_LINEAR_PROGRAM_H_
#define SADDLE_COMMON_LP_LINEAR_PROGRAM_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/lp/projection.h"

namespace saddle {

struct Clp;

// Maximises one direction after another under fixed constraints, which should be in units in which
// every coordinate is of about size one.
class LinearProgram {
 public:
  enum class Outcome : uint8_t { kOptimal, kInfeasible, kUnbounded, kFailed };

  static constexpr double kTolerance = 1e-11;

  static absl::StatusOr<LinearProgram> Create(Constraints constraints);

  // Only the objective changes between calls, so the primal simplex method starts from the last
  // basis, which is still feasible. If that fails it starts afresh, once. In a small program a call
  // of CLP costs far more than its pivots, so the latest optimal bases are tried first.
  Outcome Maximize(const Vector& direction);

  // After an optimal outcome.
  const Vector& point() const { return bases_.front().point; }
  const Constraints& constraints() const { return constraints_; }

 private:
  // A vertex. It is optimal for a direction d if no entry of multipliersᵀd is negative: those are
  // the Lagrange multipliers of its tight inequalities.
  struct Basis {
    Vector point;
    std::optional<Matrix> multipliers;
  };

  LinearProgram(const Clp& clp, Constraints constraints);

  void StartAfresh();
  Outcome Solve(const Vector& costs);
  // Those of CLP's present basis. Nothing if it is large, badly conditioned or not at a vertex.
  std::optional<Matrix> FindMultipliers() const;

  const Clp* clp_;
  Constraints constraints_;
  std::unique_ptr<void, void (*)(void*)> model_;
  std::vector<Basis> bases_;  // The latest first.
};

}  // namespace saddle

#endif  // SADDLE_COMMON_LP_LINEAR_PROGRAM_H_
