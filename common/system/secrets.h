// Random tokens and seeds, and the SHA-256 from which further seeds are derived.

#ifndef SADDLE_COMMON_SYSTEM_SECRETS_H_
#define SADDLE_COMMON_SYSTEM_SECRETS_H_

#include <array>
#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace saddle {

using Digest = std::array<uint64_t, 4>;

Digest Sha256(absl::string_view bytes);
std::string ToHex(const Digest& digest);

// Seeds made here have 53 bits, so that they survive tools that hold every number in a double.
uint64_t FreshSeed();

// A one-way function of both arguments: it tells nothing of `seed`, or of what `seed` gives for
// another purpose, to anyone who cannot guess `seed`.
uint64_t DeriveSeed(uint64_t seed, absl::string_view purpose);

// 256 bits from the operating system, in hexadecimal. Never derived from a seed.
std::string FreshToken();

// Takes the same time wherever the two differ.
bool SameToken(absl::string_view first, absl::string_view second);

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_SECRETS_H_
