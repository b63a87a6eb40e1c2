// Reads a player's cost from a TOML game file.

#ifndef SADDLE_SERVER_READ_TOML_COST_H_
#define SADDLE_SERVER_READ_TOML_COST_H_

#include "saddle/server/game/game.h"
#include "saddle/server/text/toml_value.h"

namespace saddle {

// Gives the side the `cost` of a [row] or [column] table, if that has one.
absl::Status ReadCost(const TomlValue& seat_table, Side& side);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TOML_COST_H_
