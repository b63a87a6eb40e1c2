// Reads one seat's table of a TOML game: its action set, its labels and its cost.

#ifndef SADDLE_SERVER_READ_TOML_SIDE_H_
#define SADDLE_SERVER_READ_TOML_SIDE_H_

#include <string>
#include <vector>

#include "saddle/server/game/game.h"
#include "saddle/server/text/toml_value.h"

namespace saddle {

// A list of rows that have one length.
absl::StatusOr<Matrix> ReadPayoffRows(const TomlValue& value);

// The [row] or [column] table of a game file. `labels` are used unless the table has its own.
// `other_key` is one that the caller reads.
absl::StatusOr<Side> ReadSide(const TomlValue& table, Index dimension,
                              std::vector<std::string> labels,
                              absl::string_view other_key = "cost");

// The same for a function game, whose table states its dimension and has no cost.
absl::StatusOr<Side> ReadFunctionSide(const TomlValue& table);

// Gives the side the `cost` of a [row] or [column] table, if that has one.
absl::Status ReadCost(const TomlValue& seat_table, Side& side);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_TOML_SIDE_H_
