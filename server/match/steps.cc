#include "saddle/server/match/steps.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "saddle/common/geometry/factorizations.h"

namespace saddle {
namespace {

Ending NoSteps() {
  return {
      Cause::kRefused,
      "neither player is a gradient rule, so neither takes steps. Give rounds in place of steps"};
}

}  // namespace

std::optional<Ending> CheckLength(const Rules& rules, const Block& row, const Block& column) {
  if (!rules.checks_steps) return std::nullopt;
  if (!row.is_step() && !column.is_step()) {
    // It would never end.
    if (rules.counts_steps && std::min(row.rounds(), column.rounds()) == 1) return NoSteps();
    return std::nullopt;
  }
  if (rules.rounds >= kStepRounds) return std::nullopt;
  return Ending{Cause::kRefused,
                absl::StrCat("the ", row.is_step() ? "row" : "column",
                             " player is a gradient rule, whose length is counted in steps. Give "
                             "steps in place of rounds")};
}

std::optional<Ending> CheckHoldsStill(const Rules& rules, const Position& position, Seat seat,
                                      const Block& block, const Block& opponent) {
  if (!rules.checks_steps || block.is_step() || !(opponent.is_step() || rules.counts_steps))
    return std::nullopt;
  const bool moves =
      block.size() > 1 || (position.round % kStepRounds != 0 &&
                           block.action_list != position.blocks[seat]->action_list &&
                           block.MeanAction(0) != position.blocks[seat]->MeanAction(0));
  if (!moves && !(position.round == 0 && block.rounds() == 1)) return std::nullopt;
  if (!opponent.is_step()) return NoSteps();
  return Ending{
      Cause::kRefused,
      absl::StrCat("the ", SeatName(seat), " player ",
                   moves ? "changes its action" : "plays one round at a time",
                   " within a step of its opponent, a gradient rule, which then cannot measure its "
                   "gradient. Let the rule play another gradient rule, or the learner fixed")};
}

Range NoiseGains(const Anchors& anchors, const Side& side) {
  Range gains;
  if (anchors.corners) {
    // A tree's coordinate is the difference between two probes.
    gains.Include(side.description.has_tree() ? std::sqrt(2.0) : 1);
    return gains;
  }
  const Matrix& points = anchors.points;
  const Eigen::ArrayXd widths = points.rowwise().maxCoeff() - points.rowwise().minCoeff();
  const Eigen::ArrayXd magnitudes = points.cwiseAbs().rowwise().maxCoeff();
  const Vector scales = (widths > kMembershipTolerance * magnitudes).select(widths.inverse(), 0);
  const Matrix centred = scales.asDiagonal() * (points.colwise() - points.rowwise().mean());
  const auto [values, vectors] = Decompose(centred * centred.transpose());
  const Index rank = (values.array() > 1e-13 * values.maxCoeff()).count();
  const Matrix basis = vectors.rightCols(rank);
  const Matrix slope = scales.asDiagonal() * basis * values.tail(rank).cwiseInverse().asDiagonal() *
                       (basis.transpose() * centred);
  for (Index i = 0; i < basis.rows(); ++i) {
    // On a flat set, only the noise within the affine hull counts.
    const double share = basis.row(i).norm();
    if (share > 1e-6) gains.Include(slope.row(i).norm() / share);
  }
  return gains;
}

}  // namespace saddle
