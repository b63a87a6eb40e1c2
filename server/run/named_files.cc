#include "saddle/server/run/named_files.h"

#include <glob.h>

#include <fstream>
#include <map>
#include <utility>

#include "absl/strings/str_replace.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

void AddPaths(const std::string& word, std::set<std::string>& paths) {
  if (word.empty() || !paths.insert(word).second) return;
  if (const size_t sign = word.find('='); sign != std::string::npos)
    AddPaths(word.substr(sign + 1), paths);
}

}  // namespace

std::set<std::string> PossiblePaths(absl::string_view command) {
  std::set<std::string> paths;
  std::string before;
  for (const std::string& word : ShellWords(command)) {
    AddPaths(word, paths);
    if (std::exchange(before, word) == "-c") paths.merge(PossiblePaths(word));  // Another shell's.
  }
  return paths;
}

// A word of stars alone is more likely a product in a program's text, as after `python -c`.
std::vector<std::string> FilesOf(const std::string& word, const Path& folder) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(folder / word, ignored)) return {word};
  if (word.find_first_of("*?[") == std::string::npos ||
      word.find_first_not_of('*') == std::string::npos) {
    return {};
  }
  const std::string start = word.starts_with('/') ? "" : (folder / "").string();
  const std::string escaped =
      absl::StrReplaceAll(start, {{"\\", "\\\\"}, {"*", "\\*"}, {"?", "\\?"}, {"[", "\\["}});
  glob_t found{};
  glob((escaped + word).c_str(), 0, nullptr, &found);
  std::vector<std::string> files;
  for (const char* path : absl::MakeSpan(found.gl_pathv, found.gl_pathc)) {
    if (std::filesystem::is_regular_file(path, ignored)) files.emplace_back(path + start.size());
  }
  globfree(&found);
  return files;
}

// A large file's digest is chained from piece to piece.
std::string DigestFile(const Path& path) {
  constexpr size_t kPieceBytes = 16 << 20;
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return "";
  std::ifstream file(path, std::ios::binary);
  std::string digest;
  for (uintmax_t done = 0; file && (done < size || digest.empty()); done += kPieceBytes) {
    std::string piece(std::min<uintmax_t>(size - done, kPieceBytes), '\0');
    file.read(piece.data(), std::ssize(piece));
    digest = ToHex(Sha256(digest.append(piece)));
  }
  return file ? digest : "";
}

std::string DigestFunctionGame(const std::string& file_digest, const std::string& command,
                               const Path& folder) {
  std::map<std::string, std::string> digests;
  for (const std::string& path : PossiblePaths(command)) {
    if (std::string digest = DigestFile(folder / path); !digest.empty())
      digests[path] = std::move(digest);
  }
  return ToHex(Sha256(file_digest + absl::StrReplaceAll(command, digests)));
}

}  // namespace saddle
