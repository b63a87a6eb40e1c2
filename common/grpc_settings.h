#ifndef SADDLE_COMMON_GRPC_SETTINGS_H_
#define SADDLE_COMMON_GRPC_SETTINGS_H_

#include <grpc/impl/codegen/grpc_types.h>

#include <array>
#include <utility>

namespace saddle {

using GrpcSetting = std::pair<const char*, int>;

// No seat's max_message_bytes is larger.
inline constexpr int kMaxRequestBytes = 64 << 20;

// How often a player asks whether a quiet connection is still there.
inline constexpr int kPingMilliseconds = 5000;

// The Python client repeats these.
inline constexpr auto kPlayerSettings = std::to_array<GrpcSetting>({
    // Welcome is as large as the action set.
    {GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, -1},
    // Otherwise even a loopback channel goes through http_proxy.
    {GRPC_ARG_ENABLE_HTTP_PROXY, 0},
    // The client resumes by itself; gRPC's own retries would keep copies of what was sent.
    {GRPC_ARG_ENABLE_RETRIES, 0},
    {GRPC_ARG_KEEPALIVE_TIME_MS, kPingMilliseconds},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 2 * kPingMilliseconds},
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    // Each attempt to connect gets a new channel, which must not inherit the last one's back-off.
    {GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1},
    // Despite its name, this is how long one attempt may take.
    {GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 3000},
});

inline constexpr auto kRefereeSettings = std::to_array<GrpcSetting>({
    {GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, kMaxRequestBytes},
    // Otherwise a second referee on the same port would silently share it.
    {GRPC_ARG_ALLOW_REUSEPORT, 0},
    // Otherwise a player that pings while it waits is dropped with too_many_pings.
    {GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0},
    {GRPC_ARG_MAX_CONCURRENT_STREAMS, 16},
    // A connection with no call on it is closed.
    {GRPC_ARG_MAX_CONNECTION_IDLE_MS, 60'000},
});

// Changes settings of the whole process, so only a program's own main should lead here.
void ConfigureLibraries();

}  // namespace saddle

#endif  // SADDLE_COMMON_GRPC_SETTINGS_H_
