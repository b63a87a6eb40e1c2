#include "saddle/player/client/connection.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include "saddle/common/grpc_settings.h"
#include "saddle/common/serialize.h"

namespace saddle {
namespace {

class GrpcConnection final : public Connection {
 public:
  explicit GrpcConnection(const Environment& environment) {
    grpc::ChannelArguments arguments;
    for (const auto& [name, value] : kPlayerSettings) arguments.SetInt(name, value);
    const auto credentials = environment.tls_roots
                                 ? grpc::SslCredentials({*environment.tls_roots, "", ""})
                                 : grpc::InsecureChannelCredentials();
    Stub stub(grpc::CreateCustomChannel(environment.referee, credentials, arguments));
    stream_ = stub.PrepareCall(&context_, "/saddle.v1.Referee/Play", &queue_);
    stream_->StartCall(this);
    writable_ = Await();
  }

  ~GrpcConnection() override { context_.TryCancel(); }

  void Write(const v1::PlayRequest& request) override {
    if (!writable_) return;
    stream_->Write(Serialize(request), this);
    writable_ = Await();
  }

  bool Read(v1::PlayResponse& response) override {
    stream_->Read(&response, this);
    return Await();
  }

  absl::Status Finish() override {
    grpc::Status status;
    stream_->Finish(&status, this);
    Await();
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

 private:
  using Stub = grpc::TemplatedGenericStub<grpc::ByteBuffer, v1::PlayResponse>;

  // Only one operation is ever under way.
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<grpc::ByteBuffer, v1::PlayResponse>> stream_;
  bool writable_ = false;
};

}  // namespace

std::unique_ptr<Connection> Connection::Open(const Environment& environment) {
  // gRPC would otherwise shut down and start again between two connections.
  [[maybe_unused]] static const bool kStarted = (grpc_init(), true);
  return std::make_unique<GrpcConnection>(environment);
}

}  // namespace saddle
