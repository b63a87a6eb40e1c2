#include "saddle/server/net/address.h"

#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/files.h"

namespace saddle {
namespace {

// The errno of binding a socket there, or 0.
int TryToBind(const addrinfo& place) {
  const Descriptor probe(socket(place.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (probe.get() < 0) return errno;
  const int yes = 1;
  setsockopt(probe.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  return bind(probe.get(), place.ai_addr, place.ai_addrlen) == 0 ? 0 : errno;
}

}  // namespace

absl::StatusOr<Address> Address::Parse(absl::string_view text) {
  Address address;
  const size_t colon = text.rfind(':');
  if (colon != absl::string_view::npos && colon > 0) {
    address.host =
        std::string(absl::StripSuffix(absl::StripPrefix(text.substr(0, colon), "["), "]"));
  }
  if (absl::SimpleAtoi(text.substr(colon + 1), &address.port) && address.port >= 0 &&
      address.port < 65536 && !absl::StartsWith(text, "unix:") &&
      !absl::StartsWith(text, "unix-abstract:")) {
    return address;
  }
  return Invalid("\"", text, "\" should be HOST:PORT, such as 127.0.0.1:50051");
}

std::string Address::ToString() const {
  return absl::StrContains(host, ':') ? absl::StrCat("[", host, "]:", port)
                                      : absl::StrCat(host, ":", port);
}

bool IsLoopback(const Address& address) {
  addrinfo* places = nullptr;
  if (getaddrinfo(address.host.c_str(), nullptr, nullptr, &places) != 0)
    return true;  // It has none.
  const absl::Cleanup freer = [places] { freeaddrinfo(places); };
  for (const addrinfo* place = places; place != nullptr; place = place->ai_next) {
    std::array<char, NI_MAXHOST> digits{};
    getnameinfo(place->ai_addr, place->ai_addrlen, digits.data(), digits.size(), nullptr, 0,
                NI_NUMERICHOST);
    const absl::string_view host = absl::StripPrefix(digits.data(), "::ffff:");
    if (host != "::1" && !absl::StartsWith(host, "127.")) return false;
  }
  return true;
}

absl::Status CheckFree(const Address& address) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* places = nullptr;
  const int failure =
      getaddrinfo(address.host.c_str(), absl::StrCat(address.port).c_str(), &hints, &places);
  if (failure != 0) {
    return Invalid("cannot listen on ", address.ToString(), ": ", gai_strerror(failure));
  }
  const absl::Cleanup freer = [places] { freeaddrinfo(places); };
  int error = EADDRNOTAVAIL;
  for (const addrinfo* place = places; place != nullptr && error != EADDRINUSE;
       place = place->ai_next) {
    const int outcome = TryToBind(*place);
    if (error != 0 || outcome == EADDRINUSE) error = outcome;
  }
  if (error == 0) return absl::OkStatus();
  return Invalid("cannot listen on ", address.ToString(), ": ",
                 std::generic_category().message(error));
}

}  // namespace saddle
