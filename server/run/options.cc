#include "saddle/server/run/options.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/sets/kind.h"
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

// The value that stands beside the word `text`.
template <typename T>
absl::StatusOr<T> OneOf(const std::string& text,
                        std::initializer_list<std::pair<absl::string_view, T>> words) {
  std::vector<absl::string_view> known;
  for (const auto& [word, value] : words) {
    if (word == text) return value;
    known.push_back(word);
  }
  return Invalid(Quoted(text), " should be one of ", absl::StrJoin(known, ", "));
}

template <typename Field, typename T>
absl::Status Store(Field& field, const absl::StatusOr<T>& value) {
  if (value.ok()) field = *value;
  return value.status();
}

absl::Status ReadSteps(const std::string& text, Rules& rules) {
  ASSIGN_OR_RETURN(const uint64_t steps, Whole(text, 1, kMaxRounds / kStepRounds));
  rules.rounds = steps * kStepRounds;
  rules.counts_steps = true;
  return absl::OkStatus();
}

absl::Status ReadCheckpoints(const std::string& text, Rules& rules) {
  const absl::StatusOr<uint64_t> rows = Whole(text, 1, kRowsPerDecade);
  if (!rows.ok() || kRowsPerDecade % *rows != 0) {
    return Invalid(Quoted(text), " should be one of 1, 2, 4, 5, 10, 20, 25, 50, 100");
  }
  rules.checkpoints = static_cast<int>(*rows);
  return absl::OkStatus();
}

absl::Status ReadNoise(const std::string& text, Rules& rules) {
  rules.is_noise_a_share = text.ends_with('%');
  ASSIGN_OR_RETURN(rules.noise,
                   Real(text.substr(0, text.size() - (rules.is_noise_a_share ? 1 : 0)), 0, 1e100));
  if (rules.is_noise_a_share) rules.noise /= 100;
  return absl::OkStatus();
}

constexpr double kMaxSeconds = 1e9;

constexpr auto kMatchOptions = std::to_array<MatchOption>({
    {"rounds", "N", "Stop after N rounds, up to 1e18",
     [](auto& text, auto& rules) { return Store(rules.rounds, Whole(text, 1, kMaxRounds)); }},
    {"steps", "N",
     "For gradient rules, in place of --rounds: stop after N gradient steps, and report results by "
     "step",
     ReadSteps},
    {"until-gap", "G", "Stop once the duality gap is at most G",
     [](auto& text, auto& rules) { return Store(rules.until_gap, Real(text, 0, 1e100)); }},
    {"watch", "GAP",
     "The gap that --until-gap is about: gap, mean_gap or average_gap; by default the one that "
     "suits the learners",
     [](auto& text, auto& rules) {
       return Store(rules.watched, OneOf<Score>(text, {{kGaps[0].name, kGaps[0]},
                                                       {kGaps[1].name, kGaps[1]},
                                                       {kGaps[2].name, kGaps[2]}}));
     }},
    {"time-limit", "SECONDS",
     "Stop after this time. If no limit is given, a match stops after 1e16 rounds or 60 s, or at a "
     "gap of 1e-6 of the payoffs' scale",
     [](auto& text, auto& rules) {
       return Store(rules.time_limit_seconds, Real(text, 0.001, kMaxSeconds));
     }},
    {"checkpoints", "N",
     "Compute gaps at only N rounds for each factor of ten, which is faster; N must divide 100. "
     "It is 10 by default for a payoff function",
     ReadCheckpoints},
    {"tally-from", "N",
     "The first round from which long plans are sampled in bulk, with the same distribution, "
     "instead of one by one: 1e8 by default, 0, or never",
     [](auto& text, auto& rules) {
       return Store(rules.tally_from, text == "never" ? kNever : Whole(text, 0, kMaxRounds));
     }},
    {"noise", "SIGMA",
     "Add independent Gaussian noise to each reward, with this standard deviation in payoff units, "
     "or as a percentage of the game's scale, such as 10%",
     ReadNoise},
    {"feedback", "KIND",
     "exact (the default); bernoulli: each round is won or lost, for +1 or -1; or sampled: only "
     "pure actions may be played",
     [](auto& text, auto& rules) {
       return Store(rules.feedback,
                    OneOf<Feedback>(text, {{kFeedbackNames[0], Feedback::kExact},
                                           {kFeedbackNames[1], Feedback::kBernoulli},
                                           {kFeedbackNames[2], Feedback::kSampled}}));
     }},
    {"rewards", "KIND", "scaled (the default) into [-1, 1], or raw: the payoffs themselves",
     [](auto& text, auto& rules) {
       return Store(rules.raw, OneOf<bool>(text, {{"scaled", false}, {"raw", true}}));
     }},
    {"transport", "KIND",
     "auto (the default) offers players on this machine shared memory; or grpc",
     [](auto& text, auto& rules) {
       return Store(rules.offer_lanes, OneOf<bool>(text, {{"auto", true}, {"grpc", false}}));
     }},
    {"seed", "N", "The seed of all randomness; by default a fresh one, which the result records",
     [](auto& text, auto& rules) { return Store(rules.seed, Whole(text, 0, UINT64_MAX)); }},
    {"timeout", "SECONDS",
     "How long a player may take to answer or to reconnect before it forfeits; 30 by default",
     [](auto& text, auto& rules) {
       return Store(rules.timeout_seconds, Real(text, 0.001, kMaxSeconds));
     }},
    {"join-grace", "SECONDS",
     "Time for a program to start and send its first block, on top of --timeout",
     [](auto& text, auto& rules) {
       return Store(rules.join_grace_seconds, Real(text, 0, kMaxSeconds));
     }},
    {"trust-players", nullptr,
     "Do not confine player programs, which can then read the game and the results",
     [](auto& text, auto& rules) {
       return Store(rules.trusts_players, OneOf<bool>(text, {{"false", false}, {"true", true}}));
     }},
});

}  // namespace

absl::Span<const MatchOption> AllMatchOptions() { return kMatchOptions; }

absl::StatusOr<Rules> ReadRules(const MatchOptions& options) {
  Rules rules{.has_length = options.contains("rounds") || options.contains("steps"),
              .checks_steps = true,
              .seed = FreshSeed()};
  for (const MatchOption& option : kMatchOptions) {
    if (const auto given = options.find(option.name); given != options.end())
      RETURN_IF_ERROR(At(Option(option.name), option.read(given->second, rules)));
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

absl::Status FitRules(Rules& rules, const Game& game) {
  if (std::exchange(rules.is_noise_a_share, false)) {
    if (std::isinf(game.magnitude))
      return At(Option("noise"), Invalid("a percentage needs a game with a payoff_bound"));
    rules.noise *= game.spread;
  }
  for (const Seat seat : kSeats) {
    if (!rules.IsSampled() || game.sides[seat].CountActions() > 0) continue;
    return At(Option("feedback"),
              Invalid("sampled needs two simplices, but the ", SeatName(seat),
                      " player's set is a ", KindName(game.sides[seat].description)));
  }
  if (!rules.TossesCoins() || game.PaysWithinOne()) return absl::OkStatus();
  if (std::isinf(game.magnitude))
    return At(Option("feedback"), Invalid("bernoulli needs a game with a payoff_bound"));
  return At(
      Option("feedback"),
      Invalid(
          "bernoulli with raw rewards needs payoffs from -1 to 1, but these may reach a size of ",
          game.magnitude));
}

absl::StatusOr<size_t> ReadCountOption(const char* name, const std::string& text, size_t most) {
  return At(Option(name), Whole(text, 1, most));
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
    if (std::ranges::find(kMatchOptions, name, &MatchOption::name)->value != nullptr) {
      arguments.insert(arguments.end(), {"--" + name, text});
    } else if (text == "true") {
      arguments.push_back("--" + name);
    }
  }
  return arguments;
}

}  // namespace saddle
