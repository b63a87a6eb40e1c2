#include "saddle/server/check/scenarios.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "saddle/common/sets/kinds.h"
#include "saddle/server/read/read_game.h"

namespace saddle {
namespace {

// Repeated for as many coordinates as a set has.
constexpr std::array<std::array<double, 3>, 3> kPayoffs = {{{1, -2, 0}, {0.5, 1, -1}, {-1, 0, 2}}};

// Player $0 moves, then player $1, and then player $0 may move again.
constexpr const char* kTree = R"(EFG 2 R "" { "" "" }
p "" $0 1 "" { "" "" } 0  t "" 1 "" { 1 -1 }
p "" $1 1 "" { "" "" } 0  t "" 2 "" { 3 -3 }
p "" $0 2 "" { "" "" } 0  t "" 3 "" { -2 2 }  t "" 4 "" { 2 -2 })";

}  // namespace

std::vector<Scenario> SetScenarios() {
  std::vector<Scenario> scenarios;
  for (const SetKind& kind : SetKinds()) {
    const Seat seat = kSeats[scenarios.size() % 2];
    const int number = v1::ActionSet::descriptor()->FindFieldByName(kind.name)->number();
    scenarios.push_back({.rule = absl::StrCat("plays legal actions of the set ", kind.name, ", as ",
                                              SeatName(seat)),
                         .kind = kind.name,
                         .seat = seat,
                         // A player that passed with the first release's kinds still passes.
                         .optional = number > v1::ActionSet::kTree});
  }
  return scenarios;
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
      {.rule = "plays when no lane is offered", .rules = {.rounds = 300, .offer_lanes = false}},
      {.rule = "exits when the match ends early",
       .rules = {.rounds = 100'000},
       .variation = Variation::kEarlyEnd},
      {.rule = "fails when its token is refused", .variation = Variation::kWrongToken},
      {.rule = "exits when the referee is gone",
       .rules = {.rounds = 100'000},
       .variation = Variation::kRefereeGone},
      {.rule = "reads SADDLE_TOKEN_FILE, as Compose needs",
       .variation = Variation::kTokenFileOnly,
       .optional = true},
      {.rule = "resumes a dropped connection",
       .rules = {.rounds = 300, .max_sequence_rounds = 8},
       .variation = Variation::kCutConnection,
       .optional = true},
  };
}

absl::StatusOr<Game> GameToCheck(const Scenario& scenario) {
  const std::optional<SetKind::Example>& example = FindKind(scenario.kind)->example;
  const bool is_row = scenario.seat == Seat::kRow;
  if (!example)
    return ParseGame("check.efg", absl::Substitute(kTree, is_row ? 1 : 2, is_row ? 2 : 1));
  std::string text = "matrix = [";
  for (Index i = 0; i < (is_row ? example->dimension : 3); ++i) {
    text += '[';
    for (Index j = 0; j < (is_row ? 3 : example->dimension); ++j)
      absl::StrAppend(&text, kPayoffs[i % 3][j % 3], ", ");
    text += "], ";
  }
  absl::StrAppend(&text, "]\n[", SeatName(scenario.seat), "]\nset = '", scenario.kind, "'\n",
                  example->keys);
  return ParseGame("check.toml", text);
}

}  // namespace saddle
