// The process-wide settings of gRPC that Saddle's programs share.

#ifndef SADDLE_COMMON_WIRE_GRPC_SETTINGS_H_
#define SADDLE_COMMON_WIRE_GRPC_SETTINGS_H_

#include <utility>

namespace saddle {

using GrpcSetting = std::pair<const char*, int>;

// Starts gRPC. Changes settings of the whole process, so only a program's own main should lead
// here.
void ConfigureLibraries();

}  // namespace saddle

#endif  // SADDLE_COMMON_WIRE_GRPC_SETTINGS_H_
