// Parses the network address on which the referee listens.

#ifndef SADDLE_SERVER_NET_ADDRESS_H_
#define SADDLE_SERVER_NET_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace saddle {

struct Address {
  // HOST:PORT, [IPV6]:PORT, or a PORT alone for loopback. Unix sockets are refused, because gRPC
  // would unlink one that another referee is using.
  static absl::StatusOr<Address> Parse(absl::string_view text);

  std::string ToString() const;

  std::string host = "127.0.0.1";
  // 0 asks for any free port.
  int port = 0;
};

// False if its host has any address that other machines could reach.
bool IsLoopback(const Address& address);

// An error with the system's own reason if the address cannot be bound. gRPC gives no reason, and
// is content with just one of a host's addresses.
absl::Status CheckFree(const Address& address);

}  // namespace saddle

#endif  // SADDLE_SERVER_NET_ADDRESS_H_
