// Loads CLP, the solver of linear programs, at run time.

#ifndef SADDLE_COMMON_LP_CLP_H_
#define SADDLE_COMMON_LP_CLP_H_

#include <Clp_C_Interface.h>

#include "absl/status/statusor.h"

namespace saddle {

// The functions of COIN-OR's linear programming library that Saddle calls.
//
// The library is loaded when a polytope first needs it. It brings the system's BLAS along, which
// may be OpenBLAS, with its threads and its large buffers, and no other game should pay for that.
struct Clp {
  static absl::StatusOr<const Clp*> Load();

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
};

}  // namespace saddle

#endif  // SADDLE_COMMON_LP_CLP_H_
