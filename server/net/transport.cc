#include "saddle/server/net/transport.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "health.grpc.pb.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/secrets.h"
#include "saddle/common/wire/grpc_settings.h"
#include "saddle/common/wire/serialize.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/net/signals.h"
#include "saddle/v1/payoff.grpc.pb.h"
#include "saddle/v1/referee.grpc.pb.h"

namespace saddle {
namespace {

constexpr auto kRefereeSettings = std::to_array<GrpcSetting>({
    {GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, kMaxRequestBytes},
    // Otherwise a second referee on the same port would silently share it.
    {GRPC_ARG_ALLOW_REUSEPORT, 0},
    // Otherwise a player that pings while it waits is dropped with too_many_pings.
    {GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0},
    {GRPC_ARG_MAX_CONCURRENT_STREAMS, 16},
    // A connection with no call on it is closed.
    {GRPC_ARG_MAX_CONNECTION_IDLE_MS, 60'000},
});

// Of the streams that have not been admitted.
constexpr uint64_t kMaxJoinBytes = 64 << 10;
constexpr size_t kMaxStrangers = 128;
constexpr Seconds kTimeToJoin{30};
// gRPC reads a whole message before it looks at the size, so only a quota bounds its buffers.
constexpr size_t kBufferQuota = size_t{256} << 20;
// For the health and reflection services. Play needs none.
constexpr int kMaxThreads = 8;

constexpr auto kLinger = std::chrono::milliseconds(200);

// After a small message, the next is read when an answer leaves, or else after this long.
constexpr size_t kSmallMessageBytes = 8192;
constexpr auto kLongestHold = std::chrono::milliseconds(5);

// Messages stay bytes until their size has been checked.
using PlayService = v1::Referee::WithRawMethod_Play<v1::Referee::Service>;
using PayoffService = v1::Payoff::WithRawMethod_Serve<v1::Payoff::Service>;

// gRPC's own health service brings threads that poll the sockets too, and every message would then
// be handed from one of them to the referee's thread.
class Health final : public grpc::health::v1::Health::Service {
  grpc::Status Check(grpc::ServerContext* /*context*/,
                     const grpc::health::v1::HealthCheckRequest* request,
                     grpc::health::v1::HealthCheckResponse* response) override {
    if (!request->service().empty() && request->service() != v1::Referee::service_full_name()) {
      return {grpc::StatusCode::NOT_FOUND, "no such service"};
    }
    response->set_status(grpc::health::v1::HealthCheckResponse::SERVING);
    return grpc::Status::OK;
  }
};

enum class Operation : uint8_t { kAccept, kRead, kWrite, kDone };

struct Stream {
  struct Tag {
    Stream* stream;
    Operation operation;
  };

  // Every operation that is started comes back through the completion queue, once.
  Tag* Start(Operation operation) {
    ++pending;
    return &tags[static_cast<size_t>(operation)];
  }

  Transport::StreamId id = 0;
  grpc::ServerContext context;
  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> call{&context};
  std::array<Tag, 4> tags{{{this, Operation::kAccept},
                           {this, Operation::kRead},
                           {this, Operation::kWrite},
                           {this, Operation::kDone}}};
  int pending = 0;

  grpc::ByteBuffer incoming;
  uint64_t message_limit = kMaxJoinBytes;
  std::deque<std::shared_ptr<const google::protobuf::MessageLite>> backlog;
  // Set while the next read is being held back; see Complete.
  std::optional<Clock::time_point> read_due;
  bool writing = false;
  std::optional<grpc::Status> final_status;
  bool over = false;  // Nothing more may be started.
};

template <typename Request>
absl::Status Parse(grpc::ByteBuffer& bytes, uint64_t limit, Request& request) {
  if (bytes.Length() > limit) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a message of ", bytes.Length(), " bytes is more than max_message_bytes = ", limit));
  }
  if (Deserialize(bytes, request)) return absl::OkStatus();
  return Invalid("the message is not a ", Request::descriptor()->name());
}

class GrpcTransport final : public Transport {
 public:
  explicit GrpcTransport(const Options& options)
      : address_(options.address),
        unix_socket_(options.unix_socket ? absl::StrCat("unix-abstract:saddle-", FreshSeed()) : ""),
        for_payoff_(options.for_payoff) {}

  ~GrpcTransport() override {
    // A connection that closed at once could take End with it, if its player is still writing.
    for (const auto& [id, stream] : streams_) {
      if (id != last_id_ && !stream->over) stream->context.TryCancel();
    }
    if (server_) server_->Shutdown(std::chrono::system_clock::now() + kLinger);
    if (!queue_) return;
    queue_->Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_->Next(&tag, &ok);) {
    }
    streams_.clear();
  }

  absl::Status Start(const std::optional<TlsIdentity>& tls) {
    std::shared_ptr<grpc::ServerCredentials> credentials = grpc::InsecureServerCredentials();
    if (tls) {
      grpc::SslServerCredentialsOptions options;
      options.pem_key_cert_pairs.push_back({tls->private_key, tls->certificate_chain});
      credentials = grpc::SslServerCredentials(options);
    }

    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    for (const auto& [name, value] : kRefereeSettings) builder.AddChannelArgument(name, value);
    builder.SetResourceQuota(grpc::ResourceQuota().Resize(kBufferQuota).SetMaxThreads(kMaxThreads));
    // A small compressed message could unpack to any size.
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
    const std::string wanted = address_.ToString();
    builder.AddListeningPort(wanted, credentials, &address_.port);
    if (!unix_socket_.empty()) builder.AddListeningPort(unix_socket_, credentials);
    for_payoff_ ? builder.RegisterService(&payoff_service_)
                : builder.RegisterService(&play_service_);
    builder.RegisterService(&health_);
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) {
      return Invalid(
          "cannot listen on ", wanted,
          tls ? "; are the TLS certificate and key PEM files that belong together?" : "");
    }

    Accept();
    return absl::OkStatus();
  }

  bool is_for_payoff() const override { return for_payoff_; }
  const Address& address() const override { return address_; }
  const std::string& unix_socket() const override { return unix_socket_; }

  std::optional<Event> Next(Seconds patience) override {
    const Clock::time_point now = Clock::now();
    for (const auto& [id, stream] : streams_) {
      if (stream->read_due && *stream->read_due <= now) Read(*stream);
    }
    while (!completed_.empty() || Poll(patience - (Clock::now() - now))) {
      const auto [stream, operation] = *completed_.front().first;
      const bool ok = completed_.front().second;
      completed_.pop_front();
      --stream->pending;
      std::optional<Event> event = Complete(*stream, operation, ok);
      if (stream->pending == 0) streams_.erase(stream->id);
      if (event) return event;
    }
    CancelStrangers();
    return std::nullopt;
  }

  void AnswerPings() override {
    while (Poll(Seconds(0))) {
    }
  }

  bool IsLocal(StreamId id) const override {
    const Stream* stream = Find(id);
    const std::string peer = stream == nullptr ? "" : stream->context.peer();
    return std::ranges::any_of(std::array{"unix", "ipv4:127.", "ipv6:[::1]", "ipv6:%5B::1%5D"},
                               [&](const char* start) { return peer.starts_with(start); });
  }

  void Admit(StreamId id, uint64_t max_message_bytes) override {
    strangers_.erase(id);
    if (Stream* stream = Find(id)) stream->message_limit = max_message_bytes;
  }

  void Dismiss(StreamId id) override {
    strangers_[id] = RunningTime();
    CancelStrangers();
  }

  void Send(StreamId id, std::shared_ptr<const google::protobuf::MessageLite> response) override {
    Stream* stream = Find(id);
    if (stream == nullptr || stream->final_status) return;
    stream->backlog.push_back(std::move(response));
    Write(*stream);
  }

  size_t Backlog(StreamId id) const override {
    const Stream* stream = Find(id);
    return stream == nullptr ? 0 : stream->backlog.size();
  }

  void Finish(StreamId id, const absl::Status& status) override {
    Stream* stream = Find(id);
    if (stream == nullptr || stream->final_status) return;
    stream->final_status.emplace(static_cast<grpc::StatusCode>(status.code()),
                                 std::string(status.message()));
    Write(*stream);
  }

  void Cancel(StreamId id) override {
    if (Stream* stream = Find(id)) {
      stream->over = true;
      stream->context.TryCancel();
    }
  }

 private:
  bool Poll(Seconds patience) {
    const auto micros = std::chrono::duration_cast<std::chrono::microseconds>(patience).count();
    const gpr_timespec deadline =
        // gRPC rounds a deadline up to the next millisecond, even one that is now.
        micros <= 0 ? gpr_inf_past(GPR_CLOCK_MONOTONIC)
                    : gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                                   gpr_time_from_micros(micros, GPR_TIMESPAN));
    void* tag = nullptr;
    bool ok = false;
    if (queue_->AsyncNext(&tag, &ok, deadline) != grpc::CompletionQueue::GOT_EVENT) return false;
    completed_.emplace_back(static_cast<Stream::Tag*>(tag), ok);
    return true;
  }

  void CancelStrangers() {
    while (!strangers_.empty() && (strangers_.size() > kMaxStrangers ||
                                   RunningTime() - strangers_.begin()->second > kTimeToJoin)) {
      Cancel(strangers_.extract(strangers_.begin()).key());
    }
  }

  Stream* Find(StreamId id) const {
    const auto found = streams_.find(id);
    return found == streams_.end() ? nullptr : found->second.get();
  }

  void Accept() {
    Stream& stream = *(streams_[++last_id_] = std::make_unique<Stream>());
    stream.id = last_id_;
    stream.context.AsyncNotifyWhenDone(stream.Start(Operation::kDone));
    Stream::Tag* tag = stream.Start(Operation::kAccept);
    if (for_payoff_) {
      payoff_service_.RequestServe(&stream.context, &stream.call, queue_.get(), queue_.get(), tag);
    } else {
      play_service_.RequestPlay(&stream.context, &stream.call, queue_.get(), queue_.get(), tag);
    }
  }

  static void Read(Stream& stream) {
    stream.read_due.reset();
    stream.incoming.Clear();
    if (!stream.over) stream.call.Read(&stream.incoming, stream.Start(Operation::kRead));
  }

  // gRPC takes one write at a time, and Finish counts as one.
  static void Write(Stream& stream) {
    if (stream.over || stream.writing) return;
    if (!stream.backlog.empty()) {
      stream.writing = true;
      stream.call.Write(Serialize(*stream.backlog.front()), stream.Start(Operation::kWrite));
      stream.backlog.pop_front();
      if (stream.read_due) Read(stream);
    } else if (stream.final_status) {
      stream.over = true;
      stream.call.Finish(*stream.final_status, stream.Start(Operation::kWrite));
    }
  }

  std::optional<Event> Complete(Stream& stream, Operation operation, bool ok) {
    switch (operation) {
      case Operation::kAccept:
        if (!ok) break;
        Accept();
        Read(stream);
        // The end of a stream that was cancelled at once may have been reported already.
        if (!stream.over) Dismiss(stream.id);
        break;
      case Operation::kRead: {
        // A client that has closed its side can still be answered.
        if (!ok || stream.over) break;
        const bool small = stream.incoming.Length() < kSmallMessageBytes;
        std::optional<Event> event;
        if (!stream.final_status) {
          Event& own = event.emplace(Event{stream.id});
          own.status = for_payoff_
                           ? Parse(stream.incoming, stream.message_limit, own.payoff_request)
                           : Parse(stream.incoming, stream.message_limit, own.request);
        }
        // A new read makes gRPC send a window update at once, which would wake the player for
        // nothing. After the answer has been written, the update has already left with it.
        if (small) {
          stream.read_due = Clock::now() + kLongestHold;
        } else {
          Read(stream);
        }
        return event;
      }
      case Operation::kWrite:
        stream.writing = false;
        stream.over = stream.over || !ok;
        Write(stream);
        break;
      case Operation::kDone:
        stream.over = true;
        strangers_.erase(stream.id);
        return Event{.stream = stream.id, .is_gone = true};
    }
    return std::nullopt;
  }

  Address address_;
  std::string unix_socket_;
  bool for_payoff_;
  PlayService play_service_;
  PayoffService payoff_service_;
  Health health_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::map<StreamId, std::unique_ptr<Stream>> streams_;
  // Those that have not been admitted, oldest first, and since when.
  std::map<StreamId, Clock::time_point> strangers_;
  // Operations that have come back, and whether each succeeded.
  std::deque<std::pair<Stream::Tag*, bool>> completed_;
  StreamId last_id_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Transport>> Transport::Listen(const Options& options) {
  ConfigureLibraries();
  RETURN_IF_ERROR(CheckFree(options.address));
  auto transport = std::make_unique<GrpcTransport>(options);
  RETURN_IF_ERROR(transport->Start(options.tls));
  return transport;
}

}  // namespace saddle
