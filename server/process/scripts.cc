#include "saddle/server/process/scripts.h"

#include <unistd.h>

#include <set>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

using Digests = std::vector<std::pair<std::string, std::string>>;

void AddIfScript(absl::string_view word, const Path& folder, Digests& digests) {
  static const std::set<Path> kExtensions = {".py", ".sh",  ".jl", ".R",
                                             ".js", ".jar", ".pl", ".rb"};
  const Path path = folder / std::string(word);
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored) &&
      (access(path.c_str(), X_OK) == 0 || kExtensions.contains(path.extension()))) {
    digests.emplace_back(word, ToHex(Sha256(ReadFile(path).value_or(""))));
  }
}

}  // namespace

Digests DigestScripts(const std::string& command, const Path& folder) {
  constexpr absl::string_view kSeparators = " \t\n'\";&|()=";
  Digests digests;
  for (const absl::string_view word :
       absl::StrSplit(command, absl::ByAnyChar(kSeparators), absl::SkipEmpty())) {
    AddIfScript(word, folder, digests);
  }
  // A path between quotes may have separators in it. One that has none is listed already.
  for (const absl::string_view part : absl::StrSplit(command, absl::ByAnyChar("'\""))) {
    if (part.find_first_of(kSeparators) != absl::string_view::npos)
      AddIfScript(part, folder, digests);
  }
  return digests;
}

std::string DigestFunctionGame(const std::string& file_digest, const std::string& command,
                               const Path& folder) {
  return ToHex(Sha256(file_digest + absl::StrReplaceAll(command, DigestScripts(command, folder))));
}

}  // namespace saddle
