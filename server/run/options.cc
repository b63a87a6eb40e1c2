#include "saddle/server/run/options.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

// Digits, or a form such as "2.5e12". A long double holds every such number up to 2^64 exactly.
absl::StatusOr<uint64_t> Whole(const std::string& text, uint64_t low, uint64_t high) {
  uint64_t value = 0;
  bool whole = absl::SimpleAtoi(text, &value);
  if (double checked = 0; !whole && absl::SimpleAtod(text, &checked)) {
    const long double real = std::strtold(text.c_str(), nullptr);
    whole = real >= 0 && real < 0x1p64L && real == std::floor(real);
    if (whole) value = static_cast<uint64_t>(real);
  }
  if (whole && value >= low && value <= high) return value;
  return Invalid(Quoted(text), " should be a whole number from ", low, " to ",
                 high == kMaxRounds ? "1e18" : absl::StrCat(high));
}

absl::StatusOr<double> Real(const std::string& text, double low, double high) {
  double value = 0;
  if (absl::SimpleAtod(text, &value) && value >= low && value <= high) return value;
  return Invalid(Quoted(text), " should be a number from ", low, " to ", high);
}

// The index of `text` among the words.
absl::StatusOr<size_t> OneOf(const std::string& text, const std::vector<absl::string_view>& words) {
  const auto found = std::ranges::find(words, text);
  if (found != words.end()) return found - words.begin();
  return Invalid(Quoted(text), " should be one of ", absl::StrJoin(words, ", "));
}

absl::Status Apply(const std::string& name, const std::string& text, Rules& rules) {
  constexpr double kMaxSeconds = 1e9;
  if (name == "rounds") {
    ASSIGN_OR_RETURN(rules.rounds, Whole(text, 1, kMaxRounds));
  } else if (name == "steps") {
    ASSIGN_OR_RETURN(const uint64_t steps, Whole(text, 1, kMaxRounds / kStepRounds));
    rules.rounds = steps * kStepRounds;
    rules.counts_steps = true;
  } else if (name == "checkpoints") {
    const absl::StatusOr<uint64_t> rows = Whole(text, 1, kRowsPerDecade);
    if (!rows.ok() || kRowsPerDecade % *rows != 0) {
      return Invalid(Quoted(text), " should be one of 1, 2, 4, 5, 10, 20, 25, 50, 100");
    }
    rules.checkpoints = static_cast<int>(*rows);
  } else if (name == "rewards") {
    ASSIGN_OR_RETURN(const size_t kind, OneOf(text, {"scaled", "raw"}));
    rules.raw = kind == 1;
  } else if (name == "until-gap") {
    ASSIGN_OR_RETURN(rules.until_gap, Real(text, 0, 1e100));
  } else if (name == "time-limit") {
    ASSIGN_OR_RETURN(rules.time_limit_seconds, Real(text, 0.001, kMaxSeconds));
  } else if (name == "tally-from") {
    ASSIGN_OR_RETURN(rules.tally_from, text == "never" ? kNever : Whole(text, 0, kMaxRounds));
  } else if (name == "noise") {
    ASSIGN_OR_RETURN(rules.noise, Real(text, 0, 1e100));
  } else if (name == "watch") {
    ASSIGN_OR_RETURN(const size_t gap, OneOf(text, {kGaps[0].name, kGaps[1].name, kGaps[2].name}));
    rules.watched = kGaps[gap];
  } else if (name == "feedback") {
    ASSIGN_OR_RETURN(const size_t kind,
                     OneOf(text, {kFeedbackNames.begin(), kFeedbackNames.end()}));
    rules.feedback = static_cast<Feedback>(kind);
  } else if (name == "transport") {
    ASSIGN_OR_RETURN(const size_t kind, OneOf(text, {"auto", "grpc"}));
    rules.offer_lanes = kind == 0;
  } else if (name == "seed") {
    ASSIGN_OR_RETURN(rules.seed, Whole(text, 0, std::numeric_limits<uint64_t>::max()));
  } else if (name == "timeout") {
    ASSIGN_OR_RETURN(rules.timeout_seconds, Real(text, 0.001, kMaxSeconds));
  } else if (name == "trust-players") {
    ASSIGN_OR_RETURN(const size_t answer, OneOf(text, {"false", "true"}));
    rules.trusts_players = answer == 1;
  } else if (name == "join-grace") {
    ASSIGN_OR_RETURN(rules.join_grace_seconds, Real(text, 0, kMaxSeconds));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Rules> ReadRules(const MatchOptions& options) {
  Rules rules{.has_length = options.contains("rounds") || options.contains("steps"),
              .checks_steps = true,
              .seed = FreshSeed()};
  for (const auto& [name, text] : options) {
    RETURN_IF_ERROR(At(Option(name), Apply(name, text, rules)));
  }
  if (rules.counts_steps && options.contains("rounds")) {
    return At(Option("steps"), Invalid("steps and rounds both give the length; leave one out"));
  }
  if (rules.counts_steps && !rules.OffersWait()) {
    return At(Option("steps"),
              Invalid("a step is mostly waiting, which tally_from never turns off"));
  }
  return rules;
}

absl::Status CheckRules(const Rules& rules, const Game& game) {
  if (rules.feedback != Feedback::kBernoulli || game.PaysWithinOne()) return absl::OkStatus();
  if (std::isinf(game.magnitude))
    return At(Option("feedback"), Invalid("bernoulli needs a game with a payoff_bound"));
  return At(
      Option("feedback"),
      Invalid(
          "bernoulli with raw rewards needs payoffs from -1 to 1, but these may reach a size of ",
          game.magnitude));
}

absl::Status CheckOption(const std::string& name, const std::string& text) {
  Rules unused;
  return Apply(name, text, unused);
}

absl::StatusOr<size_t> ReadReplicas(const std::string& text) {
  return At(Option("replicas"), Whole(text, 1, kMaxReplicas));
}

bool SuitsReplicas(const MatchOptions& options) {
  return !options.contains("time-limit") &&
         (options.contains("rounds") || options.contains("steps") || options.contains("until-gap"));
}

void AddDefaultStops(const MatchOptions& options, const Game& game, Rules& rules) {
  for (const char* stop : {"rounds", "steps", "until-gap", "time-limit"}) {
    if (options.contains(stop)) return;
  }
  rules.rounds = 10'000'000'000'000'000;
  rules.has_default_target = true;
  if (!game.is_function()) rules.until_gap = kDefaultGapShare * game.usual_spread;
  rules.time_limit_seconds = 60;
}

std::vector<std::string> ToArguments(const MatchOptions& options) {
  std::vector<std::string> arguments;
  for (const auto& [name, text] : options) {
    if (name != "trust-players") {
      arguments.insert(arguments.end(), {"--" + name, text});
    } else if (text == "true") {
      arguments.push_back("--" + name);
    }
  }
  return arguments;
}

}  // namespace saddle
