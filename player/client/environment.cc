#include "saddle/player/client/environment.h"

#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/system/files.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

constexpr size_t kMaxBytes = 1 << 20;

// Empty if it is not set.
std::string Variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? "" : value;
}

// The value of NAME, or else the content of the file that NAME_FILE names.
absl::StatusOr<std::string> VariableOrFile(const std::string& name) {
  std::string value = Variable(name);
  if (const std::string file = Variable(name + "_FILE"); value.empty() && !file.empty()) {
    ASSIGN_OR_RETURN(value, At(name + "_FILE", ReadFile(file, kMaxBytes)));
  }
  absl::StripAsciiWhitespace(&value);
  return value;
}

}  // namespace

absl::StatusOr<Environment> Environment::Read() {
  Environment environment{Variable("SADDLE_REFEREE"), std::nullopt,
                          !Variable("SADDLE_SUPERVISED").empty()};
  if (environment.referee.empty()) {
    return Invalid(
        "SADDLE_REFEREE is not set; it should be the referee's HOST:PORT, and `saddle match` sets "
        "it");
  }
  if (Variable("SADDLE_TOKEN").empty() && Variable("SADDLE_TOKEN_FILE").empty()) {
    return Invalid("neither SADDLE_TOKEN nor SADDLE_TOKEN_FILE is set");
  }
  if (const std::string file = Variable("SADDLE_TLS_CA_FILE"); !file.empty()) {
    ASSIGN_OR_RETURN(environment.tls_roots, At("SADDLE_TLS_CA_FILE", ReadFile(file, kMaxBytes)));
    if (!absl::StrContains(environment.tls_roots.value_or(""), "CERTIFICATE-----")) {
      return Invalid("SADDLE_TLS_CA_FILE: ", file, " holds no PEM certificate");
    }
  }
  return environment;
}

absl::StatusOr<std::string> ReadToken() { return VariableOrFile("SADDLE_TOKEN"); }

absl::StatusOr<uint64_t> ReadSeed() {
  ASSIGN_OR_RETURN(const std::string text, VariableOrFile("SADDLE_SEED"));
  if (text.empty()) return FreshSeed();
  uint64_t seed = 0;
  if (absl::SimpleAtoi(text, &seed)) return seed;
  return Invalid("SADDLE_SEED is \"", text, "\", but should be a whole number below 2^64");
}

}  // namespace saddle
