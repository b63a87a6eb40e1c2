// The short matches that `saddle check-player` plays, one for each rule of the protocol.

#ifndef SADDLE_SERVER_CHECK_SCENARIOS_H_
#define SADDLE_SERVER_CHECK_SCENARIOS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "saddle/server/game/game.h"
#include "saddle/server/scores/rules.h"

namespace saddle {

// What happens to the player under test, beside an ordinary match.
enum class Variation : uint8_t {
  kNone,
  kEarlyEnd,
  kWrongToken,
  kRefereeGone,
  kTokenFileOnly,
  kCutConnection
};

// One rule of the protocol, as a match that a conforming player gets through.
struct Scenario {
  std::string rule;
  std::string kind = "simplex";  // The kind of the player's action set.
  Seat seat = Seat::kRow;
  Rules rules = {.rounds = 300};
  Variation variation = Variation::kNone;
  // A player conforms without it.
  bool optional = false;
};

// One for each kind of set, simplex first.
std::vector<Scenario> SetScenarios();

// The rules that do not depend on the kind of set.
std::vector<Scenario> ProtocolScenarios();

// A small game in which the player's seat has a set of its kind.
absl::StatusOr<Game> GameToCheck(const Scenario& scenario);

}  // namespace saddle

#endif  // SADDLE_SERVER_CHECK_SCENARIOS_H_
