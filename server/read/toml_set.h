// Reads a player's action set from a TOML game file.

#ifndef SADDLE_SERVER_READ_TOML_SET_H_
#define SADDLE_SERVER_READ_TOML_SET_H_

#include <string>
#include <vector>

#include "saddle/server/game/game.h"
#include "saddle/server/text/toml_value.h"

namespace saddle {

// The [row] or [column] table of a game file. `labels` are used unless the table has its own.
absl::StatusOr<Side> ReadSide(const TomlValue& table, Index dimension,
                              std::vector<std::string> labels);

// The same for a function game, whose table states its dimension and has no cost.
absl::StatusOr<Side> ReadFunctionSide(const TomlValue& table);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TOML_SET_H_
