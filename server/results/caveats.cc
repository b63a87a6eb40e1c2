#include "saddle/server/results/caveats.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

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

}  // namespace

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

std::vector<Caveat> EarlyCaveats(const Match& match, PerSeat<bool> assume_unit_rewards) {
  std::vector<Caveat> caveats;
  if (const std::optional<Seat> seat = match.off_the_clock()) {
    caveats.push_back(
        {"clock", absl::StrCat("the ", SeatName(Opponent(*seat)),
                               " player's gradients are not exact, as its opponent does not keep "
                               "the same clock, and moves within a step of 1e9 rounds")});
  }
  for (const Seat seat : kSeats) {
    const Cost* cost = match.game().sides[seat].cost.get();
    if (cost == nullptr || cost->is_linear() || match.round() == 0) continue;
    const Block& block = match.LastPlayed(seat);
    if (block.part == Block::Part::kNoStep || block.menu->blend_weight <= 1e-3) continue;
    caveats.push_back(
        {"probe", absl::StrCat("a cost is curved, so probes of weight ", block.menu->blend_weight,
                               " measure no gradient; give the learner a probe such as 1e-8")});
    break;
  }
  const auto& [row, column] = assume_unit_rewards;
  if ((row || column) && !match.game().PaysWithinOne()) {
    caveats.push_back(
        {"range",
         absl::StrCat(row && column ? "each" : absl::StrCat("the ", row ? "row" : "column"),
                      " learner assumes rewards in [-1, 1], but these are raw, and may "
                      "reach a size of ",
                      match.game().magnitude)});
  }
  return caveats;
}

std::vector<Caveat> Caveats(const Match& match, PerSeat<bool> assume_unit_rewards) {
  std::vector<Caveat> caveats = EarlyCaveats(match, assume_unit_rewards);
  if (match.trace().empty()) return caveats;
  if (match.TakesSteps() && !match.rules().counts_steps && match.round() < kStepRounds) {
    caveats.push_back({"steps",
                       "a gradient rule has not moved, as one step takes 1e9 rounds; give "
                       "the length in steps"});
  }
  const double gap = match.trace().back().*match.Headline().field;
  if (const auto text = BestResponseCaveat(match.game(), gap))
    caveats.push_back({"response", *text});
  const std::optional<Fit> fit = FitRate(match.trace(), match.SlopeOf());
  const bool stalled = fit && fit->slope > -0.1 && match.round() >= 1'000'000;
  if (const auto text = OutlierCaveat(match.game(), gap, stalled)) {
    caveats.push_back({"outliers", *text});
  }
  return caveats;
}

}  // namespace saddle
