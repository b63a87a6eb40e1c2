#include "saddle/common/wire/grpc_settings.h"

#include <grpc/grpc.h>

#include <cstdlib>

#include "absl/synchronization/mutex.h"

namespace saddle {

void ConfigureLibraries() {
  // Debian's Abseil looks for deadlocks on every lock, which gRPC takes many of.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // Errors reach the user as statuses, so gRPC logs only on request. It reads the variable as it
  // starts, and children do not inherit it.
  const bool quiet = std::getenv("GRPC_VERBOSITY") == nullptr;
  if (quiet) setenv("GRPC_VERBOSITY", "NONE", 0);
  grpc_init();
  if (quiet) unsetenv("GRPC_VERBOSITY");
}

}  // namespace saddle
