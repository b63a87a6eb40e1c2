// The command `saddle check-player`, which tests a player program against the protocol.

#include <array>
#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/substitute.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/sets/kind.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/game/game.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/net/signals.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/run/host.h"
#include "saddle/server/run/local_players.h"

namespace saddle {
namespace {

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

// Repeated for as many coordinates as a set has.
constexpr std::array<std::array<double, 3>, 3> kPayoffs = {{{1, -2, 0}, {0.5, 1, -1}, {-1, 0, 2}}};

// Player $0 moves, then player $1, and then player $0 may move again.
constexpr const char* kTree = R"(EFG 2 R "" { "" "" }
p "" $0 1 "" { "" "" } 0  t "" 1 "" { 1 -1 }
p "" $1 1 "" { "" "" } 0  t "" 2 "" { 3 -3 }
p "" $0 2 "" { "" "" } 0  t "" 3 "" { -2 2 }  t "" 4 "" { 2 -2 })";

// One for each kind of set, simplex first.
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

// The rules that do not depend on the kind of set.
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

// A small game in which the player's seat has a set of its kind.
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

// The round after which the variation is applied.
constexpr uint64_t kVariationRound = 40;

struct Verdict {
  // Empty if the rule was kept.
  std::string fault = {};
  // The player joined, and exited with status 2 before it sent a block.
  bool declined = false;
  // Trying more rules would only mean more waiting.
  bool timed_out = false;
  std::string output = {};
};

Verdict Judge(const Scenario& scenario, const Match& match, bool joined,
              const std::optional<Process::Exit>& exit) {
  const Ending& ending = match.ending().value();
  const bool clean = exit == Process::Exit::With(0);
  if (scenario.variation == Variation::kWrongToken) {
    if (!exit) return {.fault = "it was still running after the referee refused it"};
    return {.fault = clean ? "it exited with status 0" : ""};
  }
  if (ending.forfeited) {
    const bool refused = exit == Process::Exit::With(kExitWrongInput);
    return {.fault = ending.reason,
            .declined = joined && refused && ending.cause == Cause::kExited &&
                        match.next_round(scenario.seat) == 0,
            .timed_out = ending.cause == Cause::kNeverJoined || ending.cause == Cause::kSilent};
  }
  if (ending.cause == Cause::kTime) {
    return {
        .fault = absl::StrCat("it had played only ", match.round(), " rounds when ", ending.reason),
        .timed_out = true};
  }
  if (!exit) return {.fault = "it was still running long after the match", .timed_out = true};
  if (clean || (scenario.variation == Variation::kRefereeGone && !exit->by_signal)) return {};
  return {.fault = absl::StrCat("it ", exit->ToString(), " at the end of the match")};
}

class Checker {
 public:
  Checker(const std::vector<std::string>& command, const Rules& rules)
      : command_(command),
        timeout_seconds_(rules.timeout_seconds),
        is_trusted_(rules.trusts_players) {}

  absl::StatusOr<int> Run() {
    std::optional<std::string> playable;
    for (const Scenario& scenario : SetScenarios()) {
      ASSIGN_OR_RETURN(const bool played, Check(scenario, true));
      if (played && !playable) playable = scenario.kind;
    }
    if (!playable && failed_ == 0) Print("FAIL", "plays some kind of set", {}, failed_);
    for (Scenario& scenario : ProtocolScenarios()) {
      scenario.kind = playable.value_or(scenario.kind);
      RETURN_IF_ERROR(Check(scenario, false).status());
    }
    if (Interrupted()) return kExitInterrupted;
    std::cout << passed_ << " passed, " << failed_ << " failed, " << skipped_ << " skipped\n";
    return failed_ == 0 ? kExitFinished : kExitFailed;
  }

 private:
  // Says whether the rule was kept.
  absl::StatusOr<bool> Check(const Scenario& scenario, bool may_decline) {
    if (Interrupted()) return false;
    if (given_up_) {
      Print("skip", scenario.rule + " (not tried)", {}, skipped_);
      return false;
    }
    ASSIGN_OR_RETURN(const Verdict verdict, Play(scenario));
    if (Interrupted()) return false;
    if (verdict.fault.empty()) {
      Print("pass", scenario.rule, {}, passed_);
    } else if (verdict.declined && may_decline) {
      Print("skip", scenario.rule + " (declined)", {}, skipped_);
    } else if (scenario.optional) {
      Print("skip", scenario.rule + " (optional, and not supported)", verdict, skipped_);
    } else {
      given_up_ = verdict.timed_out && passed_ == 0;
      Print("FAIL", scenario.rule, verdict, failed_);
    }
    return verdict.fault.empty();
  }

  absl::StatusOr<Verdict> Play(const Scenario& scenario) const {
    const Seat seat = scenario.seat;
    ASSIGN_OR_RETURN(const Game game, GameToCheck(scenario));
    Rules rules = scenario.rules;
    rules.timeout_seconds = timeout_seconds_;
    rules.time_limit_seconds = 12 * timeout_seconds_;
    Match match(game, rules);
    ASSIGN_OR_RETURN(std::unique_ptr<Transport> transport, Transport::Listen({}));
    Referee referee(match, *transport);

    PerSeat<Process::Options> programs = {PlayerChoice().ToProcess(), PlayerChoice().ToProcess()};
    programs[seat] = {.arguments = command_};
    if (scenario.variation == Variation::kTokenFileOnly)
      programs[seat].environment["SADDLE_TOKEN"] = "";
    PerSeat<std::string> tokens = referee.tokens();
    if (scenario.variation == Variation::kWrongToken) tokens[seat] = FreshToken();
    PerSeat<bool> confined;
    confined[seat] = !is_trusted_;
    Secrets secrets;  // So that its working folder is as it would be in a match.
    secrets.AddResults("results");
    const OrphanReaper orphan_reaper;
    ASSIGN_OR_RETURN(const LocalPlayers players,
                     LocalPlayers::Start(programs, confined, secrets, transport->address(),
                                         referee.lanes(), tokens, rules));

    bool variation_applied = false;
    referee.Serve([&](Clock::time_point /*now*/) {
      players.Watch(match, referee);
      const bool due = match.round() >= kVariationRound && !std::exchange(variation_applied, true);
      if (due && scenario.variation == Variation::kCutConnection) referee.Disconnect(seat);
      if (Interrupted() || (due && (scenario.variation == Variation::kEarlyEnd ||
                                    scenario.variation == Variation::kRefereeGone))) {
        match.End({Cause::kSignal, "the check ended the match"});
      }
    });
    const bool forfeited = match.ending().value().forfeited.has_value();
    const auto patience = [&] {
      return Seconds(forfeited || Interrupted() ? 0.5 : timeout_seconds_ + 5);
    };
    if (scenario.variation == Variation::kRefereeGone) {
      transport.reset();
      for (const auto start = Clock::now();
           Clock::now() - start < patience() && !players[seat].Wait(Seconds(0.05));) {
      }
    } else {
      referee.ShutDown(
          [&](Seconds waited) { return waited < patience() && !players[seat].Wait(); });
    }
    const std::optional<Process::Exit> exit = players[seat].Wait();
    Verdict verdict = Judge(scenario, match, referee.player_name(seat).has_value(), exit);
    verdict.output = players[seat].output().Tail();
    return verdict;
  }

  static void Print(const char* word, const std::string& rule, const Verdict& verdict, int& count) {
    ++count;
    std::cout << word << "  " << rule << "\n";
    if (!verdict.fault.empty()) std::cout << "      " << verdict.fault << "\n";
    constexpr size_t kLastLines = 5;
    const std::vector<absl::string_view> lines =
        absl::StrSplit(verdict.output, '\n', absl::SkipWhitespace());
    for (const absl::string_view line :
         absl::MakeSpan(lines).last(std::min(lines.size(), kLastLines))) {
      std::cout << "      | " << Printable(line) << "\n";
    }
    std::cout << std::flush;
  }

  const std::vector<std::string>& command_;
  double timeout_seconds_;
  bool is_trusted_;
  int passed_ = 0;
  int failed_ = 0;
  int skipped_ = 0;
  bool given_up_ = false;
};

}  // namespace

absl::StatusOr<int> CheckPlayer(const std::vector<std::string>& command, const Rules& rules) {
  CatchInterrupts();
  return Checker(command, rules).Run();
}

}  // namespace saddle
