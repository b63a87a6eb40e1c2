#include "saddle/player/client/connection.h"

#include <grpcpp/grpcpp.h>

#include "saddle/common/grpc_settings.h"
#include "saddle/v1/referee.grpc.pb.h"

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
    stub_ = v1::Referee::NewStub(
        grpc::CreateCustomChannel(environment.referee, credentials, arguments));
    stream_ = stub_->Play(&context_);
  }

  ~GrpcConnection() override { context_.TryCancel(); }

  void Write(const v1::PlayRequest& request) override { stream_->Write(request); }

  bool Read(v1::PlayResponse& response) override { return stream_->Read(&response); }

  absl::Status Finish() override {
    const grpc::Status status = stream_->Finish();
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

 private:
  std::unique_ptr<v1::Referee::Stub> stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::PlayRequest, v1::PlayResponse>> stream_;
};

}  // namespace

std::unique_ptr<Connection> Connection::Open(const Environment& environment) {
  // gRPC would otherwise shut down and start again between two connections.
  [[maybe_unused]] static const bool kStarted = (grpc_init(), true);
  return std::make_unique<GrpcConnection>(environment);
}

}  // namespace saddle
