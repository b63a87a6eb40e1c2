#include "saddle/player/client/connection.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/files.h"
#include "saddle/common/system/secrets.h"
#include "saddle/common/wire/grpc_settings.h"
#include "saddle/common/wire/lane.h"
#include "saddle/common/wire/serialize.h"

namespace saddle {
namespace {

constexpr size_t kMaxBytes = 1 << 20;

// Empty if it is not set.
std::string Variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? "" : value;
}

// The value of NAME, or else the content of the file that NAME_FILE names.
absl::StatusOr<std::string> VariableOrFile(const std::string& name) {
  std::string value = Variable(name);
  if (const std::string file = Variable(name + "_FILE"); value.empty() && !file.empty()) {
    ASSIGN_OR_RETURN(value, At(name + "_FILE", ReadFile(file, kMaxBytes)));
  }
  absl::StripAsciiWhitespace(&value);
  return value;
}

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

absl::StatusOr<Environment> Environment::Read() {
  Environment environment{Variable("SADDLE_REFEREE"), std::nullopt,
                          !Variable("SADDLE_SUPERVISED").empty()};
  if (environment.referee.empty()) {
    return Invalid(
        "SADDLE_REFEREE is not set; it should be the referee's HOST:PORT, and `saddle match` sets "
        "it");
  }
  if (Variable("SADDLE_TOKEN").empty() && Variable("SADDLE_TOKEN_FILE").empty()) {
    return Invalid("neither SADDLE_TOKEN nor SADDLE_TOKEN_FILE is set");
  }
  if (const std::string file = Variable("SADDLE_TLS_CA_FILE"); !file.empty()) {
    ASSIGN_OR_RETURN(environment.tls_roots, At("SADDLE_TLS_CA_FILE", ReadFile(file, kMaxBytes)));
    if (!absl::StrContains(environment.tls_roots.value_or(""), "CERTIFICATE-----")) {
      return Invalid("SADDLE_TLS_CA_FILE: ", file, " holds no PEM certificate");
    }
  }
  return environment;
}

absl::StatusOr<std::string> ReadToken() { return VariableOrFile("SADDLE_TOKEN"); }

absl::StatusOr<uint64_t> ReadSeed() {
  ASSIGN_OR_RETURN(const std::string text, VariableOrFile("SADDLE_SEED"));
  if (text.empty()) return FreshSeed();
  uint64_t seed = 0;
  if (absl::SimpleAtoi(text, &seed)) return seed;
  return Invalid("SADDLE_SEED is \"", text, "\", but should be a whole number below 2^64");
}

std::unique_ptr<Connection> Connection::Open(const Environment& environment) {
  // gRPC would otherwise shut down and start again between two connections.
  [[maybe_unused]] static const bool kStarted = (grpc_init(), true);
  return std::make_unique<GrpcConnection>(environment);
}

}  // namespace saddle
