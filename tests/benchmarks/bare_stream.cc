// The limit that the network sets: a gRPC server and two client processes that exchange the
// messages of a 10 × 10 match, and compute nothing. Neither client ever waits for the other.
//
//   bare_stream ROUNDS ROUNDS_PER_BLOCK BLOCKS_IN_FLIGHT

#include <grpcpp/grpcpp.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>

#include "absl/synchronization/mutex.h"
#include "saddle/v1/referee.grpc.pb.h"

namespace {

using saddle::v1::PlayRequest;
using saddle::v1::PlayResponse;

class Echo final : public saddle::v1::Referee::Service {
  grpc::Status Play(grpc::ServerContext* /*context*/,
                    grpc::ServerReaderWriter<PlayResponse, PlayRequest>* stream) override {
    PlayRequest request;
    PlayResponse response;
    while (stream->Read(&request)) {
      response.mutable_rewards()->mutable_rewards()->Resize(
          request.block().sequence().choices_size(), 0.5);
      stream->Write(response);
    }
    return grpc::Status::OK;
  }
};

int RunClient(const std::string& address, int64_t rounds, int block_rounds, int in_flight) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  const auto stub = saddle::v1::Referee::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext context;
  const auto stream = stub->Play(&context);
  PlayRequest request;
  request.mutable_block()->add_actions()->mutable_coordinates()->Resize(10, 0.1);
  request.mutable_block()->mutable_sequence()->mutable_choices()->Resize(block_rounds, 1);
  PlayResponse response;
  const int64_t blocks = (rounds + block_rounds - 1) / block_rounds;
  for (int64_t sent = 0, read = 0; read < blocks; ++read) {
    for (; sent < blocks && sent - read < in_flight; ++sent) stream->Write(request);
    if (!stream->Read(&response)) return 1;
  }
  stream->WritesDone();
  return stream->Finish().ok() ? 0 : 1;
}

int RunServer(char** argv) {
  Echo service;
  // The kind of socket that `saddle match` gives its own players.
  std::string address = "unix-abstract:bare-stream-" + std::to_string(getpid());
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort(address, grpc::InsecureServerCredentials())
                          .RegisterService(&service)
                          .BuildAndStart();
  const std::array<char*, 6> arguments = {argv[0], argv[1],        argv[2],
                                          argv[3], address.data(), nullptr};
  std::array<pid_t, 2> clients{};
  for (pid_t& client : clients) {
    if (posix_spawn(&client, "/proc/self/exe", nullptr, nullptr, arguments.data(), environ) != 0) {
      return 1;
    }
  }
  int failures = 0;
  for (const pid_t client : clients) {
    int status = 1;
    waitpid(client, &status, 0);
    failures += status == 0 ? 0 : 1;
  }
  return failures;
}

}  // namespace

int main(int argc, char** argv) {
  // As in Saddle, no time goes into looking for deadlocks, or into shutting gRPC down.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc_init();
  if (argc == 5) {
    return RunClient(argv[4], std::stoll(argv[1]), std::stoi(argv[2]), std::stoi(argv[3]));
  }
  return argc == 4 ? RunServer(argv) : 2;
}
