// The limit that gRPC sets: a server and two client processes that exchange raw bytes, one up and
// eight down a round, and compute nothing. Neither client ever waits for the other.
//
// It has each of Saddle's tricks: a Unix socket, one thread on a completion queue, no retries, no
// search for deadlocks, and a read that starts only once the answer is written. It does not even
// serialize, since every message is the same buffer.
//
//   bare_stream ROUNDS ROUNDS_PER_BLOCK BLOCKS_IN_FLIGHT

#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <utility>

#include "absl/synchronization/mutex.h"

namespace {

grpc::ByteBuffer Zeros(size_t count) {
  const grpc::Slice bytes(std::string(count, '\0'));
  return {&bytes, 1};
}

[[noreturn]] void RunClient(const std::string& address, int64_t rounds, int block_rounds,
                            int in_flight) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  grpc::GenericStub stub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  void* tag = &queue;
  const auto await = [&] {
    if (bool ok = false; !queue.Next(&tag, &ok) || !ok) std::_Exit(1);
  };
  const auto stream = stub.PrepareCall(&context, "/Bare/Play", &queue);
  stream->StartCall(tag);
  await();
  const grpc::ByteBuffer request = Zeros(block_rounds);
  const int64_t blocks = (rounds + block_rounds - 1) / block_rounds;
  for (int64_t sent = 0, read = 0; read < blocks; ++read) {
    for (; sent < blocks && sent - read < in_flight; ++sent) {
      stream->Write(request, tag);
      await();
    }
    grpc::ByteBuffer response;
    stream->Read(&response, tag);
    await();
  }
  std::_Exit(0);
}

// One client's stream. It is the tag of its reads, and `owed` that of its writes.
struct Stream {
  grpc::GenericServerContext context;
  grpc::GenericServerAsyncReaderWriter call{&context};
  grpc::ByteBuffer request;
  bool open = false;
  int owed = 0;
};

void Serve(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& queue,
           std::array<Stream, 2>& streams, int block_rounds) {
  const grpc::ByteBuffer answer = Zeros(8 * static_cast<size_t>(block_rounds));
  for (Stream& stream : streams)
    service.RequestCall(&stream.context, &stream.call, &queue, &queue, &stream);
  for (int left = 2; left > 0;) {
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
    for (Stream& stream : streams) {
      if (tag == &stream.owed) {
        if (--stream.owed > 0) stream.call.Write(answer, &stream.owed);
      }
      if (tag != &stream) continue;
      if (!ok) {
        --left;
        continue;
      }
      if (std::exchange(stream.open, true) && stream.owed++ == 0)
        stream.call.Write(answer, &stream.owed);
      stream.request.Clear();
      stream.call.Read(&stream.request, &stream);
    }
  }
}

int RunServer(char** argv) {
  grpc::AsyncGenericService service;
  std::string address = "unix-abstract:bare-stream-" + std::to_string(getpid());
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address, grpc::InsecureServerCredentials())
      .RegisterAsyncGenericService(&service);
  const auto queue = builder.AddCompletionQueue();
  const auto server = builder.BuildAndStart();
  const std::array<char*, 6> arguments = {argv[0], argv[1],        argv[2],
                                          argv[3], address.data(), nullptr};
  std::array<pid_t, 2> clients{};
  for (pid_t& client : clients) {
    if (posix_spawn(&client, "/proc/self/exe", nullptr, nullptr, arguments.data(), environ) != 0) {
      return 1;
    }
  }
  std::array<Stream, 2> streams;
  Serve(service, *queue, streams, std::stoi(argv[2]));
  int failures = 0;
  for (const pid_t client : clients) {
    int status = 1;
    waitpid(client, &status, 0);
    failures += status == 0 ? 0 : 1;
  }
  std::_Exit(failures);
}

}  // namespace

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc_init();
  if (argc == 5) {
    RunClient(argv[4], std::stoll(argv[1]), std::stoi(argv[2]), std::stoi(argv[3]));
  }
  return argc == 4 ? RunServer(argv) : 2;
}
