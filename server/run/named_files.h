// The files that a shell command names, which are inputs of the program that it runs.

#ifndef SADDLE_SERVER_RUN_NAMED_FILES_H_
#define SADDLE_SERVER_RUN_NAMED_FILES_H_

#include <set>
#include <string>
#include <vector>

#include "saddle/common/system/files.h"

namespace saddle {

// Whatever in the command may be the path of an input: each word, and the value of a word such as
// --key=value. Quotes are removed and variables expanded. The target of a `>` is left out.
std::set<std::string> PossiblePaths(absl::string_view command);

// The regular files that such a word names from `folder`: itself, or those that its wildcards
// match.
std::vector<std::string> FilesOf(const std::string& word, const Path& folder);

// SHA-256, in hexadecimal, of a file of any size; empty unless it is a regular, readable one.
std::string DigestFile(const Path& path);

// The digest of a function game: of its file's digest, its command, and what the files hold that
// the command names from `folder`. It does not depend on where they lie.
std::string DigestFunctionGame(const std::string& file_digest, const std::string& command,
                               const Path& folder);

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_NAMED_FILES_H_
