// The entry point for reading a game file.

#ifndef SADDLE_SERVER_READ_READ_GAME_H_
#define SADDLE_SERVER_READ_READ_GAME_H_

#include <string>

#include "absl/status/statusor.h"
#include "saddle/common/system/files.h"
#include "saddle/server/game/game.h"

namespace saddle {

// Reads a game file of any format, which its extension names. Errors are INVALID_ARGUMENT, and name
// the file, the place and the cause. `raw` is that of RewardOptions.
absl::StatusOr<Game> ReadGame(const Path& path, bool raw = false);

// The same, for a file whose bytes are at hand.
absl::StatusOr<Game> ParseGame(const Path& path, std::string bytes, bool raw = false);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_READ_GAME_H_
