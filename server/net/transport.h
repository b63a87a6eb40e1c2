// The referee's gRPC server, behind an interface that needs none of gRPC's headers.

#ifndef SADDLE_SERVER_NET_TRANSPORT_H_
#define SADDLE_SERVER_NET_TRANSPORT_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "saddle/server/net/address.h"
#include "saddle/v1/payoff.pb.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// The contents of two PEM files.
struct TlsIdentity {
  std::string certificate_chain;
  std::string private_key;
};

// The streams of a gRPC server, as a queue of events for one thread. No call blocks but Next,
// and no stream has a thread of its own, so a client that stalls holds up nobody. The server also
// answers the standard health and reflection services.
class Transport {
 public:
  // Never reused. A call on a stream that is gone does nothing.
  using StreamId = uint64_t;

  struct Event {
    StreamId stream = 0;
    // The stream has ended. Otherwise a message has come on it.
    bool is_gone = false;
    // An error if the message is too large or malformed.
    absl::Status status = {};
    // It is one of these, as the transport's options say.
    v1::PlayRequest request = {};
    v1::ServeRequest payoff_request = {};
  };

  struct Options {
    Address address = {};
    std::optional<TlsIdentity> tls = std::nullopt;
    bool unix_socket = false;
    // Whether it serves Payoff.Serve, in place of Referee.Play.
    bool for_payoff = false;
  };

  static absl::StatusOr<std::unique_ptr<Transport>> Listen(const Options& options);

  // Cancels the streams that are left.
  virtual ~Transport() = default;

  virtual bool is_for_payoff() const = 0;
  // With the port that was chosen, if it was given as 0.
  virtual const Address& address() const = 0;
  // A second way in, faster than TCP, for processes on this machine: an abstract Unix socket.
  // Empty unless Listen was asked for one.
  virtual const std::string& unix_socket() const = 0;

  virtual std::optional<Event> Next(Seconds patience) = 0;

  // Lets gRPC answer pings and take connections. Events keep until Next.
  virtual void AnswerPings() = 0;

  // Whether the stream comes from a Unix socket or from loopback.
  virtual bool IsLocal(StreamId stream) const = 0;

  // Until it is admitted, a stream accepts only messages of the size of a Join. It is cancelled
  // after 30 s, or sooner to make room for newer ones, so that strangers cannot keep a client out.
  virtual void Admit(StreamId stream, uint64_t max_message_bytes) = 0;
  // Makes a stranger of it again.
  virtual void Dismiss(StreamId stream) = 0;

  virtual void Send(StreamId stream,
                    std::shared_ptr<const google::protobuf::MessageLite> response) = 0;
  // Responses that wait for the client to read those before them.
  virtual size_t Backlog(StreamId stream) const = 0;

  // Ends the stream with `status` once all has been sent. Requests that still come are dropped.
  virtual void Finish(StreamId stream, const absl::Status& status) = 0;
  // Ends it at once.
  virtual void Cancel(StreamId stream) = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_TRANSPORT_H_
