#include "saddle/server/run/named_files.h"

#include <cstdlib>
#include <fstream>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

// Takes NAME or {NAME} from the front of the text, and returns that variable's value.
std::string TakeVariable(absl::string_view& text) {
  const bool is_braced = absl::ConsumePrefix(&text, "{");
  std::string name;
  for (; !text.empty() && (absl::ascii_isalnum(text[0]) || text[0] == '_'); text.remove_prefix(1))
    name += text[0];
  if (is_braced && !absl::ConsumePrefix(&text, "}")) return "$";
  const char* value = name == "PWD" ? "." : std::getenv(name.c_str());
  return value != nullptr ? value : "";
}

void AddPaths(const std::string& word, std::set<std::string>& paths) {
  if (word.empty() || !paths.insert(word).second) return;
  if (const size_t sign = word.find('='); sign != std::string::npos)
    AddPaths(word.substr(sign + 1), paths);
}

}  // namespace

std::set<std::string> PossiblePaths(absl::string_view command) {
  std::set<std::string> paths;
  std::string word;
  char quote = 0;
  bool is_output = false;
  bool is_script = false;  // It follows the -c of another shell.
  const auto end_word = [&] {
    if (word.empty()) return;
    if (!std::exchange(is_output, false)) AddPaths(word, paths);
    if (std::exchange(is_script, word == "-c")) paths.merge(PossiblePaths(word));
    word.clear();
  };
  while (!command.empty()) {
    const char letter = command[0];
    command.remove_prefix(1);
    if ((letter == '\'' || letter == '"') && (quote == 0 || quote == letter)) {
      quote = quote == 0 ? letter : '\0';
    } else if (letter == '\\' && quote != '\'' && !command.empty()) {
      word += command[0];
      command.remove_prefix(1);
    } else if (letter == '$' && quote != '\'') {
      word += TakeVariable(command);
    } else if (letter == '~' && quote == 0 && word.empty()) {
      absl::string_view home = "HOME";
      word = TakeVariable(home);
    } else if (quote == 0 && absl::StrContains(" \t\n;&|()<>", letter)) {
      end_word();
      is_output = is_output || letter == '>';
    } else {
      word += letter;
    }
  }
  end_word();
  return paths;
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
