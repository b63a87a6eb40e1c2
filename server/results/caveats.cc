#include "saddle/server/results/caveats.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "saddle/server/match/match.h"
#include "saddle/server/results/result.h"

namespace saddle {
namespace {

std::optional<std::string> BestResponseCaveat(const Game& game, double gap) {
  double error = 0;
  for (const Seat seat : kSeats) {
    if (const auto& cost = game.sides[seat].cost) error += cost->largest_error();
  }
  if (error <= gap / 100) return std::nullopt;
  return absl::StrFormat(
      "the gaps may be too high by up to %.2g, because the best response to a quadratic cost is "
      "known only that closely: its iteration did not converge, or rounding has left the matrix "
      "with a negative eigenvalue",
      error);
}

// The option `noise` is added to the rewards of a gradient rule's probes, and not to its gradient.
std::optional<std::string> GradientNoiseCaveat(const Scoreboard& board) {
  const double noise = board.rules().noise;
  // A coin's standard deviation is at most 1.
  const bool coins = board.rules().TossesCoins();
  const double paid = std::hypot(noise, coins ? board.game().scale : 0);
  Range sizes;
  for (const Seat seat : kSeats) {
    const Range& gains = board.noise_gains(seat);
    const double weight = board.LastPlayed(seat).action_list->blend_weight;
    if (gains.high <= 0 || weight == 0) continue;
    for (const double gain : {gains.low, gains.high}) sizes.Include(paid * gain / weight);
  }
  if (sizes.high <= 2 * noise && sizes.low >= noise / 2) return std::nullopt;
  return absl::StrFormat(
      "the gradients have noise with a standard deviation of %s%s%.2g, and not %g, because they "
      "are fitted to the noisy rewards of probes. For a given noise in the gradient, add it in the "
      "learner",
      coins ? "up to " : "",
      sizes.high > 1.5 * sizes.low ? absl::StrFormat("%.2g to ", sizes.low) : "", sizes.high,
      noise);
}

std::optional<std::string> LargeRewardsCaveat(const Scoreboard& board) {
  const Game& game = board.game();
  if (game.PaysWithinOne() || !board.rules().raw) return std::nullopt;
  if (std::isfinite(game.magnitude)) return absl::StrCat("may reach a size of ", game.magnitude);
  if (board.largest_reward() <= 1) return std::nullopt;
  return absl::StrFormat("have reached a size of %.3g. A payoff_bound would scale them",
                         board.largest_reward());
}

void AddFirstOrderCaveats(const Scoreboard& board, std::vector<Caveat>& caveats) {
  const Accuracy& accuracy = board.accuracy();
  if (const auto& [row, column] = accuracy.broke_bound; row || column) {
    caveats.push_back(
        {"concavity",
         absl::StrCat(
             row && column ? "each"
             : row         ? "the row"
                           : "the column",
             " player's payoff is not concave in its own action, or has few correct "
             "digits: a deviation gained more than its gradient allows. The gap counts the "
             "best deviation that was found, and a better one may exist")});
  }
  if (accuracy.is_unconfirmed) {
    caveats.push_back(
        {"search",
         "the match was stopped before the sets had been searched for better deviations, so the "
         "last gaps are true only if the payoffs are smooth and concave"});
  }
  if (!(accuracy.gap_error > board.trace().back().mean_gap / 100)) return;
  caveats.push_back(
      {"differences",
       absl::StrFormat("the last gaps may be too high by about %.2g, because finite differences "
                       "give the payoff function's gradient only that closely: it has a kink or "
                       "curves sharply there, or it has few correct digits",
                       accuracy.gap_error)});
}

std::optional<std::string> SmallRewardsCaveat(const Scoreboard& board, double gap) {
  const Game& game = board.game();
  if (const double size = board.largest_reward(); std::isinf(game.magnitude)) {
    if (size >= 1e-2 || gap <= 1e-3 * size) return std::nullopt;
    return absl::StrFormat(
        "the learners' step sizes assume rewards that span [-1, 1], but these are raw, and have "
        "reached a size of only %.3g, so the play may barely move. A payoff_bound would scale them",
        size);
  }
  if (!game.raw || game.spread >= 1e-2 || gap <= 1e-3 * game.spread) return std::nullopt;
  return absl::StrFormat(
      "the learners' step sizes assume rewards that span [-1, 1], but these are raw, and vary by "
      "only %.3g, so the play may barely move. Scaled rewards avoid this",
      2 * game.spread);
}

// A learner that the user has named is an experiment, and oftrl is known to be slow.
std::optional<std::string> ChoiceCaveat(const Scoreboard& board,
                                        const PerSeat<Declaration>& players) {
  const double gap = board.trace().back().mean_gap;
  const std::optional<double> target = board.target();
  if (!players.row.is_default || !players.column.is_default || players.row.built_in == "oftrl" ||
      !board.rules().has_default_target || !target || !(gap > 1e4 * *target)) {
    return std::nullopt;
  }
  return absl::StrFormat(
      "%s, which Saddle chose, has ended at a gap of %.3g, far from the default target of %.3g, so "
      "the final actions may not be near an equilibrium",
      players.row.built_in, gap, *target);
}

}  // namespace

std::vector<std::string> DescribeDefaults(const Scoreboard& board,
                                          const PerSeat<Declaration>& players) {
  std::vector<std::string> sentences;
  const auto& [row, column] = players;
  if (row.is_default || column.is_default) {
    const char* reason = DefaultLearner(board.game(), board.rules()).reason;
    sentences.push_back(absl::StrFormat("Saddle chose %s for %s, as %s",
                                        (row.is_default ? row : column).built_in,
                                        !column.is_default ? "the row seat"
                                        : !row.is_default  ? "the column seat"
                                                           : "both seats",
                                        reason));
  }
  if (const auto target = board.target(); target && board.rules().has_default_target) {
    const bool reached = board.ending().value().cause == Cause::kGap;
    const bool names_turns = !reached && row.built_in == "oftrl" && column.built_in == "oftrl" &&
                             !board.rules().IsNoisy();
    sentences.push_back(absl::StrFormat(
        "the default target, a gap of %.3g, was %s%s", *target, reached ? "reached" : "not reached",
        names_turns ? "; the learner turns needs far fewer rounds" : ""));
  }
  return sentences;
}

bool PapersRateApplies(const Scoreboard& board, const PerSeat<Declaration>& players) {
  const auto is_papers = [&](Seat seat) {
    const std::string& name = players[seat].built_in;
    return name == "oftrl" || (name.starts_with("oftrl:") && !absl::StrContains(name, "_power"));
  };
  return board.game().is_bilinear && board.game().PaysWithinOne() && !board.rules().IsNoisy() &&
         std::ranges::all_of(kSeats, is_papers);
}

std::optional<std::string> OutlierCaveat(const Game& game, double gap, bool stalled) {
  const double spread = game.spread;
  const double typical_spread = game.typical_spread;
  if (spread < 1000 * typical_spread || gap < typical_spread / 100) {
    if (!stalled || spread < 20 * typical_spread || gap < 1e-6 * spread) return std::nullopt;
    return absl::StrFormat(
        "the gap has stalled at %.3g. The cause may be the outlying payoffs that set the scale, "
        "%.3g, while the rest lie within about %.3g of one another",
        gap, spread, typical_spread);
  }
  return absl::StrFormat(
      "outlying payoffs set the scale, %.3g, while the rest lie within about %.3g of one another, "
      "so a gap of %.3g means little. Remove the actions that they rule out, or make those "
      "payoffs less extreme",
      spread, typical_spread, gap);
}

std::vector<Caveat> EarlyCaveats(const Scoreboard& board, const PerSeat<Declaration>& players) {
  std::vector<Caveat> caveats;
  if (board.round() == 0) return caveats;
  if (const auto text = GradientNoiseCaveat(board)) caveats.push_back({"noise", *text});
  const bool row = players.row.assumes_unit_rewards;
  const bool column = players.column.assumes_unit_rewards;
  if (const auto text = LargeRewardsCaveat(board); text && (row || column)) {
    caveats.push_back(
        {"large rewards",
         absl::StrCat(row && column ? "each" : absl::StrCat("the ", row ? "row" : "column"),
                      " learner assumes rewards in [-1, 1], but these are raw, and ", *text)});
  }
  return caveats;
}

std::vector<Caveat> Caveats(const Scoreboard& board, const PerSeat<Declaration>& players) {
  std::vector<Caveat> caveats = EarlyCaveats(board, players);
  if (board.trace().empty()) return caveats;
  const double gap = board.trace().back().*board.MainGap().field;
  if (std::isnan(gap)) {
    caveats.push_back({"unscored", "the time ran out before any gap had been computed"});
    return caveats;
  }
  if (const auto text = ChoiceCaveat(board, players)) caveats.push_back({"choice", *text});
  AddFirstOrderCaveats(board, caveats);
  if (const auto text = BestResponseCaveat(board.game(), gap))
    caveats.push_back({"response", *text});
  if (const auto text = SmallRewardsCaveat(board, gap);
      text && (players.row.assumes_unit_rewards || players.column.assumes_unit_rewards)) {
    caveats.push_back({"small rewards", *text});
  }
  const std::optional<Fit> fit = FitRate(CountedTrace(board), board.MainGap());
  const uint64_t long_enough = board.rules().counts_steps ? 10'000 * kStepRounds : 1'000'000;
  const bool stalled = fit && fit->slope > -0.1 && board.round() >= long_enough;
  if (const auto text = OutlierCaveat(board.game(), gap, stalled)) {
    caveats.push_back({"outliers", *text});
  }
  return caveats;
}

}  // namespace saddle
