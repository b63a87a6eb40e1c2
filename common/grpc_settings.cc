#include "saddle/common/grpc_settings.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include <cstdlib>

#include "absl/synchronization/mutex.h"

namespace saddle {

void ConfigureLibraries() {
  // Debian's Abseil looks for deadlocks on every lock, which gRPC takes many of.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // Errors reach the user as statuses, so the libraries log only on request.
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
  gpr_set_log_function([](gpr_log_func_args* /*message*/) {});
  google::protobuf::SetLogHandler(nullptr);
}

}  // namespace saddle
