#include "saddle/common/lp/clp.h"

#include <dlfcn.h>
#include <sched.h>

#include "absl/strings/str_cat.h"

namespace saddle {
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
      find(clp.status, "Clp_status") && find(clp.solution, "Clp_primalColumnSolution")) {
    return clp;
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "a polytope needs COIN-OR's CLP (coinor-libclp1 on Debian), which did not load: ",
      dlerror()));
}

}  // namespace

absl::StatusOr<const Clp*> Clp::Load() {
  static const absl::StatusOr<Clp> kClp = OpenClp();
  if (!kClp.ok()) return kClp.status();
  return &*kClp;
}

}  // namespace saddle
