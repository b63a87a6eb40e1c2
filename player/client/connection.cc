#include "saddle/player/client/connection.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <optional>
#include <utility>

#include "saddle/common/wire/grpc_settings.h"
#include "saddle/common/wire/serialize.h"
#include "saddle/player/client/lane_link.h"

namespace saddle {
namespace {

// How often a player asks whether a quiet connection is still there.
constexpr int kPingMilliseconds = 5000;

// The Python client repeats these.
constexpr auto kPlayerSettings = std::to_array<GrpcSetting>({
    // Welcome is as large as the action set.
    {GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, -1},
    // Otherwise even a loopback channel goes through http_proxy.
    {GRPC_ARG_ENABLE_HTTP_PROXY, 0},
    // The client resumes by itself; gRPC's own retries would keep copies of what was sent.
    {GRPC_ARG_ENABLE_RETRIES, 0},
    {GRPC_ARG_KEEPALIVE_TIME_MS, kPingMilliseconds},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 2 * kPingMilliseconds},
    // Newer versions of gRPC use this setting in place of the one above.
    {"grpc.http2.ping_timeout_ms", 2 * kPingMilliseconds},
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    // Each attempt to connect gets a new channel, which must not inherit the last one's back-off.
    {GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1},
    // Despite its name, this is how long one attempt may take.
    {GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 3000},
});

class GrpcConnection final : public Connection {
 public:
  explicit GrpcConnection(const Environment& environment) {
    grpc::ChannelArguments arguments;
    for (const auto& [name, value] : kPlayerSettings) arguments.SetInt(name, value);
    const auto credentials = environment.tls_roots
                                 ? grpc::SslCredentials({*environment.tls_roots, "", ""})
                                 : grpc::InsecureChannelCredentials();
    grpc::GenericStub stub(grpc::CreateCustomChannel(environment.referee, credentials, arguments));
    stream_ = stub.PrepareCall(&context_, "/saddle.v1.Referee/Play", &queue_);
    stream_->StartCall(this);
    writable_ = Await();
  }

  ~GrpcConnection() override {
    context_.TryCancel();
    if (watching_) Await();
  }

  void TryLane(const v1::Lane& offer) override {
    absl::StatusOr<std::unique_ptr<Lane>> lane = Lane::Open(offer.path(), offer.link());
    if (!lane.ok()) return;
    v1::PlayRequest request;
    request.mutable_enter_lane();
    Write(request);
    // This read comes back when the stream ends, or with what was sent before the referee received
    // EnterLane.
    stream_->Read(&watched_, this);
    watching_ = true;
    lane_.emplace(*std::move(lane), [this] { return StreamIsQuiet(); });
  }

  void Write(const v1::PlayRequest& request) override {
    if (lane_) return lane_->Write(request);
    if (!writable_) return;
    stream_->Write(Serialize(request), this);
    writable_ = Await();
  }

  bool Read(v1::PlayResponse& response) override {
    if (lane_ && lane_->Read(response)) return true;
    grpc::ByteBuffer bytes;
    if (lane_) {
      if (!lane_->status().ok()) context_.TryCancel();
      lane_.reset();
      writable_ = false;
      if (std::exchange(watching_, false)) watched_ok_ = Await();
      if (!watched_ok_) return false;
      bytes.Swap(&watched_);
    } else {
      stream_->Read(&bytes, this);
      if (!Await()) return false;
    }
    if (Deserialize(bytes, response)) return true;
    context_.TryCancel();
    return false;
  }

  absl::Status Finish() override {
    grpc::Status status;
    stream_->Finish(&status, this);
    Await();
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

 private:
  // Only one operation is ever under way.
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  // This also lets gRPC hear the answers to its pings.
  bool StreamIsQuiet() {
    void* tag = nullptr;
    watching_ =
        watching_ && queue_.AsyncNext(&tag, &watched_ok_, gpr_time_0(GPR_CLOCK_MONOTONIC)) !=
                         grpc::CompletionQueue::GOT_EVENT;
    return watching_;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  bool writable_ = false;

  std::optional<LaneLink> lane_;
  grpc::ByteBuffer watched_;
  bool watching_ = false;
  bool watched_ok_ = false;
};

}  // namespace

std::unique_ptr<Connection> Connection::Open(const Environment& environment) {
  // gRPC would otherwise shut down and start again between two connections.
  [[maybe_unused]] static const bool kStarted = (grpc_init(), true);
  return std::make_unique<GrpcConnection>(environment);
}

}  // namespace saddle
