#include "saddle/common/grpc_settings.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include <cstdlib>

namespace saddle {

void QuietLibraryLogs() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
  gpr_set_log_function([](gpr_log_func_args* /*message*/) {});
  google::protobuf::SetLogHandler(nullptr);
}

}  // namespace saddle
