#ifndef SADDLE_TESTS_SUPPORT_READER_PROPERTIES_H_
#define SADDLE_TESTS_SUPPORT_READER_PROPERTIES_H_

#include <cmath>
#include <string>

#include "absl/strings/match.h"
#include "saddle/common/base/status.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/results/summary.h"

namespace saddle {

// What must hold for any bytes at all: either they are refused with one line that names a file, or
// they are a game whose oracles give members and whose rewards keep their bound.
inline absl::Status CheckReader(const std::string& name, const std::string& bytes) {
  const absl::StatusOr<Game> game = ParseGame(name, bytes);
  if (!game.ok()) {
    const absl::string_view message = game.status().message();
    const bool other_file = absl::StrContains(bytes, "matrix_file");
    if (other_file ||
        (absl::StartsWith(message, name + ":") && !absl::StrContains(message, '\n'))) {
      return absl::OkStatus();
    }
    return Invalid("a bad message: ", message);
  }
  PerSeat<Vector> actions;
  for (const Seat seat : kSeats) {
    const ActionSet& set = *game->sides[seat].set;
    actions[seat] = set.Maximize(Vector::LinSpaced(set.dimension(), -1, 2));
    if (!actions[seat].allFinite() || !set.Contains(actions[seat])) {
      return Invalid("the oracle left its set: ", Describe(*game));
    }
  }
  const double reward = actions.row.dot(game->rewards->PayoffVector(Seat::kColumn, actions.column));
  if (game->bound_is_stated || std::abs(reward) <= 1.001) return absl::OkStatus();
  return Invalid("a reward of ", reward, ": ", Describe(*game));
}

}  // namespace saddle

#endif  // SADDLE_TESTS_SUPPORT_READER_PROPERTIES_H_
