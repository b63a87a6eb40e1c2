// The settings of one match: its length, its limits, its feedback and its seed.

#ifndef SADDLE_SERVER_MATCH_RULES_H_
#define SADDLE_SERVER_MATCH_RULES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include "saddle/common/base/protocol.h"
#include "saddle/server/match/scores.h"

namespace saddle {

inline constexpr uint64_t kMaxRounds = 1'000'000'000'000'000'000;
inline constexpr uint64_t kNever = std::numeric_limits<uint64_t>::max();
inline constexpr uint32_t kMaxReplicas = 1024;
// No seat's max_message_bytes is larger.
inline constexpr int kMaxRequestBytes = 64 << 20;

// Bernoulli: one coin a round pays the row player +1 with probability (1 + reward) / 2, else −1.
// The column player gets the opposite, or in a general-sum game a coin of its own.
// Sampled: rewards are exact, but only the pure actions of a simplex may be played.
enum class Feedback : uint8_t { kExact, kBernoulli, kSampled };
inline constexpr std::array kFeedbackNames = {"exact", "bernoulli", "sampled"};

// The default target gap, as a share of how much the payoffs vary.
inline constexpr double kDefaultGapShare = 1e-6;

struct Rules {
  bool TossesCoins() const { return feedback == Feedback::kBernoulli; }
  bool IsSampled() const { return feedback == Feedback::kSampled; }
  bool IsNoisy() const { return noise > 0 || TossesCoins(); }
  // Two seats that both wait are sampled in bulk.
  bool OffersWait() const { return tally_from != kNever; }

  // The rounds in what the results count: a round, or a step.
  uint64_t Unit() const { return counts_steps ? kStepRounds : 1; }
  // The first round after this one at which the trace has a row, or would without checkpoints.
  uint64_t NextRow(uint64_t round) const {
    return NextOf(checkpoints.value_or(kRowsPerDecade), round);
  }
  uint64_t NextOf(int rows_per_decade, uint64_t round) const {
    return std::min(NextTraceRound(round / Unit(), rows_per_decade) * Unit(), rounds);
  }
  uint32_t BlocksInFlight() const { return replicas > 1 ? 1 : max_blocks_in_flight; }

  // Public: Welcome tells them to the players. referee.proto explains each.
  uint64_t rounds = kMaxRounds;
  bool counts_steps = false;  // It is the results' unit, and that of a block of replicas.
  bool has_length = false;    // Otherwise `rounds` is only a limit.
  // The rows that the trace has in a decade, if only those rounds are scored.
  std::optional<int> checkpoints = std::nullopt;
  uint64_t tally_from = 100'000'000;
  double timeout_seconds = 30;
  // By default it grows with the seat's own dimension.
  std::optional<uint64_t> max_message_bytes = std::nullopt;
  // The answer to the longest sequence fits the 4 MiB that a gRPC client accepts by default.
  uint32_t max_sequence_rounds = 1 << 18;
  uint32_t max_sequence_actions = 1 << 18;
  uint32_t max_mixture_actions = 4096;
  uint32_t max_blocks_in_flight = 8;
  bool offer_lanes = true;
  // The matches that share the two players' streams, and which of them this is.
  uint32_t replicas = 1;
  uint32_t replica = 0;

  // The referee's own. Gap and noise are in payoff units, and would give the scale away.
  std::optional<double> until_gap = std::nullopt;
  // No way to stop was given. The target for a function then waits for its survey.
  bool has_default_target = false;
  std::optional<Score> watched = std::nullopt;  // See Scoreboard::Watched.
  std::optional<double> time_limit_seconds = std::nullopt;
  // On top of the timeout, for a program to join and send its first message.
  double join_grace_seconds = 0;
  bool trusts_players = false;
  // Whether to refuse a length or an opponent that does not suit a gradient rule.
  bool checks_steps = false;
  double noise = 0;
  // It was given as a share of the scale, and is in payoff units once FitRules has seen the game.
  bool is_noise_a_share = false;
  Feedback feedback = Feedback::kExact;
  bool raw = false;  // For the RewardOptions of the game.
  uint64_t seed = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_RULES_H_
