// Digests of the scripts that a command runs, by which a sweep notices that one has changed.

#ifndef SADDLE_SERVER_PROCESS_SCRIPTS_H_
#define SADDLE_SERVER_PROCESS_SCRIPTS_H_

#include <string>
#include <utility>
#include <vector>

#include "saddle/common/system/files.h"

namespace saddle {

// Each program or script that a shell command names by its path from `folder`, with the SHA-256 of
// its contents. Other files are left out, since the command may be writing them.
std::vector<std::pair<std::string, std::string>> DigestScripts(const std::string& command,
                                                               const Path& folder);

// The digest of a function game: of its file's digest, its command, and what the command's scripts
// hold. It does not depend on where they lie.
std::string DigestFunctionGame(const std::string& file_digest, const std::string& command,
                               const Path& folder);

}  // namespace saddle

#endif  // SADDLE_SERVER_PROCESS_SCRIPTS_H_
