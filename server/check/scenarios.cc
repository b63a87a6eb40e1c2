#include "saddle/server/check/scenarios.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "saddle/server/read/read_game.h"

namespace saddle {
namespace {

struct Kind {
  const char* name;
  const char* keys;
};

// All have three coordinates. None holds the origin, and only the first holds the uniform vector.
constexpr auto kKinds = std::to_array<Kind>({
    {"simplex", ""},
    {"box", "lower = [-1, 2, 0]\nupper = [1, 3, 0.5]"},
    {"ball", "center = [2, 0, -1]\nradius = 0.5"},
    {"hull", "vertices = [[1, 0, 2], [0, -1, 2], [3, 1, 2], [1, 0, 2]]"},
    {"ellipsoid", "center = [0, 3, 0]\nshape = [[2, 1, 0], [1, 2, 0], [0, 0, 5]]"},
    {"budget", "total = 2\nupper = [1, 0.5, 2]"},
    {"polytope", "lower = 0\na_ub = [[1, 2, 0]]\nb_ub = [2]\na_eq = [[1, 1, 1]]\nb_eq = [3]"},
    {"flow", "edges = [['s', 'a'], ['a', 't'], ['s', 't']]\nsource = 's'\nsink = 't'"},
    {"product", "factors = [{dimension = 2}, {set = 'box', dimension = 1, lower = 1, upper = 2}]"},
});

// Player $0 moves, then player $1, and then player $0 may move again.
constexpr const char* kTree = R"(EFG 2 R "" { "" "" }
p "" $0 1 "" { "" "" } 0  t "" 1 "" { 1 -1 }
p "" $1 1 "" { "" "" } 0  t "" 2 "" { 3 -3 }
p "" $0 2 "" { "" "" } 0  t "" 3 "" { -2 2 }  t "" 4 "" { 2 -2 })";

}  // namespace

std::vector<std::string> KindsToCheck() {
  std::vector<std::string> names(kKinds.size());
  std::ranges::transform(kKinds, names.begin(), &Kind::name);
  names.emplace_back("tree");
  return names;
}

std::vector<Scenario> ProtocolScenarios() {
  return {
      {.rule = "plays the column seat", .seat = Seat::kColumn},
      {.rule = "plays a match of one round", .rules = {.rounds = 1}},
      {.rule = "keeps to max_sequence_rounds", .rules = {.rounds = 300, .max_sequence_rounds = 3}},
      {.rule = "keeps to max_blocks_in_flight",
       .rules = {.rounds = 300, .max_sequence_rounds = 16, .max_blocks_in_flight = 1}},
      {.rule = "keeps to max_message_bytes",
       .rules = {.rounds = 3000, .max_message_bytes = 2048, .max_sequence_rounds = 1024}},
      {.rule = "plays when tally_from is 0", .rules = {.rounds = 300, .tally_from = 0}},
      {.rule = "sends no long mixture before tally_from",
       .rules = {.rounds = 300, .tally_from = 101}},
      {.rule = "uses no extension that is not offered",
       .rules = {.rounds = 300, .offer_extensions = false}},
      {.rule = "plays when no lane is offered", .rules = {.rounds = 300, .offer_lanes = false}},
      {.rule = "exits when the match ends early",
       .rules = {.rounds = 100'000},
       .twist = Twist::kEarlyEnd},
      {.rule = "fails when its token is refused", .twist = Twist::kWrongToken},
      {.rule = "exits when the referee is gone",
       .rules = {.rounds = 100'000},
       .twist = Twist::kRefereeGone},
      {.rule = "reads SADDLE_TOKEN_FILE, as Compose needs",
       .twist = Twist::kTokenFileOnly,
       .optional = true},
      {.rule = "resumes a dropped connection",
       .rules = {.rounds = 300, .max_sequence_rounds = 8},
       .twist = Twist::kCutConnection,
       .optional = true},
  };
}

absl::StatusOr<Game> GameToCheck(const std::string& kind, Seat seat) {
  const auto* known = std::ranges::find(kKinds, kind, &Kind::name);
  if (known == kKinds.end()) {
    const int player = seat == Seat::kRow ? 1 : 2;
    return ParseGame("check.efg", absl::Substitute(kTree, player, 3 - player));
  }
  return ParseGame("check.toml",
                   absl::StrCat("matrix = [[1, -2, 0], [0.5, 1, -1], [-1, 0, 2]]\n[",
                                SeatName(seat), "]\nset = '", kind, "'\n", known->keys));
}

}  // namespace saddle
