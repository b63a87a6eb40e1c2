#include "saddle/server/game/game.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/sets/make_action_set.h"
#include "saddle/server/game/payoff_range.h"

namespace saddle {
namespace {

// Centres the payoffs where that is possible, and returns a bound on them.
double CentreAndBound(const ActionSet& rows, const ActionSet& columns, Matrix& matrix,
                      double& shift, double& typical_spread) {
  const PerSeat<Vector> sizes = {FindBoundingBox(rows).Magnitudes(),
                                 FindBoundingBox(columns).Magnitudes()};
  const auto terms = [&]() -> Matrix {
    return sizes.row.asDiagonal() * matrix * sizes.column.asDiagonal();
  };
  const auto largest_term = [&] { return terms().cwiseAbs().maxCoeff(); };
  const auto spread = [](const Matrix& all) {
    return TypicalSpread(absl::MakeSpan(all.data(), all.size()));
  };
  typical_spread = spread(terms());
  const double rounding = 1e-14 * largest_term();
  // Payoffs that vary by no more than the sets' own tolerance are constant, and must not be
  // magnified.
  const auto unless_rounding = [&](double bound) {
    const double term = largest_term();
    return bound > std::max(rounding, kMembershipTolerance * term) ? bound
                                                                   : std::max({1.0, bound, term});
  };
  const std::optional<Vector> row_unit = rows.Unit();
  const std::optional<Vector> column_unit = row_unit ? columns.Unit() : std::nullopt;
  if (!row_unit || !column_unit) {
    return unless_rounding(BoundPayoffs(matrix, rows, columns).Magnitude());
  }

  // With u·x = w·y = 1, a constant is the bilinear form x·(u wᵀ)y. Taking it out of the matrix, and
  // not out of each payoff, keeps the digits that a large constant would cost.
  const auto subtract = [&](double constant) {
    matrix.noalias() -= (constant * *row_unit) * column_unit->transpose();
    shift += constant;
  };
  // Any one payoff goes first, so that the slack of an inexact bound does not grow with the
  // constant.
  subtract(rows.Maximize(*row_unit).dot(matrix * columns.Maximize(*column_unit)));
  const Range range = BoundPayoffs(matrix, rows, columns);
  subtract(range.Middle());
  if (std::abs(shift) <= rounding) shift = 0;  // All that is left of two that cancel.
  return unless_rounding(range.HalfWidth());
}

}  // namespace

absl::StatusOr<Side> Side::Create(v1::ActionSet description, std::vector<std::string> labels) {
  ASSIGN_OR_RETURN(auto set, MakeActionSet(description));
  labels.resize(set->dimension());
  for (size_t i = 0; i < labels.size(); ++i) {
    if (labels[i].empty()) labels[i] = absl::StrCat(i + 1);
  }
  return Side{std::move(description), std::move(set), std::move(labels), {}};
}

absl::StatusOr<Side> Side::Simplex(Index dimension, std::vector<std::string> labels) {
  v1::ActionSet description;
  description.set_dimension(dimension);
  description.mutable_simplex();
  return Create(std::move(description), std::move(labels));
}

Game Game::Create(PerSeat<Side> sides, Matrix matrix, std::optional<double> stated_bound) {
  Game game;
  game.sides = std::move(sides);
  const auto& [row, column] = game.sides;
  double bound = 0;
  if (stated_bound) {
    bound = *stated_bound;
    game.bound_is_stated = true;
  } else if (row.description.has_simplex() && column.description.has_simplex()) {
    const Range range{matrix.minCoeff(), matrix.maxCoeff()};
    game.typical_spread = TypicalSpread(absl::MakeSpan(matrix.data(), matrix.size()));
    game.shift = range.Middle();
    matrix.array() -= game.shift;
    bound = range.HalfWidth();
  } else {
    bound = CentreAndBound(*row.set, *column.set, matrix, game.shift, game.typical_spread);
  }
  if (bound > 0) game.scale = bound;
  matrix /= game.scale;
  game.rewards = MakeDensePayoffs(std::move(matrix));
  return game;
}

std::optional<std::string> Game::Caveat(double gap) const {
  if (scale < 1000 * typical_spread || gap < typical_spread / 100) return std::nullopt;
  return absl::StrFormat(
      "outlying payoffs set the scale, %.3g, while the rest lie within about %.3g of one another, "
      "so "
      "a gap of %.3g means little. Remove the actions that they rule out, or make those payoffs "
      "less "
      "extreme",
      scale, typical_spread, gap);
}

}  // namespace saddle
