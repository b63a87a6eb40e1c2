#include "saddle/common/system/secrets.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace saddle {
namespace {

constexpr int kDroppedSeedBits = 11;

Digest Entropy() {
  Digest words{};
  if (getentropy(words.data(), sizeof words) != 0) {
    std::perror("saddle: the system gives no randomness");
    std::abort();
  }
  return words;
}

}  // namespace

Digest Sha256(absl::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), hash.data());
  Digest digest{};
  for (size_t i = 0; i < hash.size(); ++i) digest[i / 8] = digest[i / 8] << 8 | hash[i];
  return digest;
}

std::string ToHex(const Digest& digest) {
  return absl::StrFormat("%016x%016x%016x%016x", digest[0], digest[1], digest[2], digest[3]);
}

uint64_t FreshSeed() { return Entropy()[0] >> kDroppedSeedBits; }

uint64_t DeriveSeed(uint64_t seed, absl::string_view purpose) {
  return Sha256(absl::StrCat("seed/", seed, "/", purpose))[0] >> kDroppedSeedBits;
}

std::string FreshToken() { return ToHex(Entropy()); }

bool SameToken(absl::string_view first, absl::string_view second) {
  return CRYPTO_memcmp(Sha256(first).data(), Sha256(second).data(), sizeof(Digest)) == 0;
}

}  // namespace saddle
