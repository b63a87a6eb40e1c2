#include "saddle/server/game/game.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/sets/kind.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/game/payoff_matrix.h"

namespace saddle {
namespace {

// Centres the payoffs where that is possible, and returns a bound on them. `typical_share` is
// Game::typical_spread as a share of that bound.
double CentreAndBound(const PerSeat<Side>& sides, Matrix& matrix, double& shift,
                      double& typical_share) {
  const ActionSet& rows = *sides.row.set;
  const ActionSet& columns = *sides.column.set;
  const PerSeat<Vector> sizes = {FindBoundingBox(rows).Magnitudes(),
                                 FindBoundingBox(columns).Magnitudes()};
  const auto terms = [&]() -> Matrix {
    return sizes.row.asDiagonal() * matrix * sizes.column.asDiagonal();
  };
  const auto largest_term = [&] { return terms().cwiseAbs().maxCoeff(); };
  // A payoff is a sum of many terms, so outliers are looked for among the terms.
  const auto share = [](const Matrix& all) {
    return TypicalSpread(absl::MakeSpan(all.data(), all.size())) /
           Range{all.minCoeff(), all.maxCoeff()}.HalfWidth();
  };
  typical_share = share(terms());
  const double rounding = 1e-14 * largest_term();
  // Payoffs that vary by no more than the sets' own tolerance, costs included, are constant, and
  // must not be magnified.
  const auto unless_rounding = [&](double bound) {
    const double term = largest_term();
    double whole = bound;
    for (const Seat seat : kSeats)
      whole += sides[seat].cost ? sides[seat].cost->Bounds().HalfWidth() : 0;
    return whole > std::max(rounding, kMembershipTolerance * term) ? bound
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

bool HasIterativeOracle(const v1::ActionSet& set) {
  return set.has_polytope() || set.has_hull() ||
         std::ranges::any_of(set.product().factors(), HasIterativeOracle);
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

Game Game::Create(PerSeat<Side> sides, Matrix matrix, const RewardOptions& options) {
  Game game;
  game.sides = std::move(sides);
  const auto& [row, column] = game.sides;
  Matrix copy = options.KeepsCentre() ? matrix : Matrix();
  Matrix& centred = options.KeepsCentre() ? copy : matrix;
  double centre = 0;
  double half_width = 0;
  if (row.description.has_simplex() && column.description.has_simplex()) {
    const Range range{centred.minCoeff(), centred.maxCoeff()};
    // Payoffs that neither player can avoid with a pure strategy are no outliers.
    const double unavoidable =
        centred.colwise().maxCoeff().minCoeff() - centred.rowwise().minCoeff().maxCoeff();
    game.typical_spread =
        std::max(TypicalSpread(absl::MakeSpan(centred.data(), centred.size())), unavoidable);
    centre = range.Middle();
    centred.array() -= centre;
    half_width = range.HalfWidth();
  } else {
    double typical_share = 0;
    half_width = CentreAndBound(game.sides, centred, centre, typical_share);
    if (half_width > 0) game.typical_spread = typical_share * half_width;
  }
  game.SetScale(centre, half_width, options);
  matrix /= game.scale;
  game.rewards = MakeDensePayoffs(std::move(matrix));
  return game;
}

Game Game::OfFunction(PerSeat<Side> sides, const RewardOptions& options) {
  Game game;
  game.sides = std::move(sides);
  if (options.stated_bound) {
    game.SetScale(0, *options.stated_bound, options);
  } else {
    game.raw = true;
    game.magnitude = HUGE_VAL;
  }
  game.is_bilinear = false;
  return game;
}

void Game::SetScale(double centre, double half_width, const RewardOptions& options) {
  bound_is_stated = options.stated_bound.has_value();
  // With u·x = w·y = 1, the linear cost c·x is the bilinear form x·(c wᵀ)y, and likewise a
  // constant.
  is_bilinear = std::ranges::all_of(kSeats, [&](Seat seat) {
    const auto& cost = sides[seat].cost;
    return !cost || (cost->is_linear() && sides.row.set->Unit() && sides.column.set->Unit());
  });
  PerSeat<Range> costs = {{0, 0}, {0, 0}};
  double uncentred_reach = std::abs(centre) + half_width;
  for (const Seat seat : kSeats) {
    if (sides[seat].cost) costs[seat] = sides[seat].cost->Bounds();
    uncentred_reach += costs[seat].Magnitude();
    half_width += costs[seat].HalfWidth();
    typical_spread += 2 * costs[seat].HalfWidth();
  }
  centre += costs.column.Middle() - costs.row.Middle();
  usual_spread = half_width > 0 ? WithoutOutliers(2 * half_width, typical_spread) / 2 : 1;
  if (options.stated_bound) {
    half_width = *options.stated_bound;
    usual_spread = std::min(usual_spread, half_width);
    typical_spread = HUGE_VAL;
    centre = 0;
  }
  raw = options.raw;
  spread = half_width > 0 ? half_width : 1;
  magnitude = std::abs(centre) + half_width;
  shift = raw ? 0 : centre;
  scale = raw ? 1 : spread;
  if (!PaysWithinOne()) scale = std::exp2(std::ceil(std::log2(magnitude)));
  if (options.KeepsCentre()) reach = uncentred_reach / scale;
  for (const Seat seat : kSeats) {
    if (sides[seat].cost)
      sides[seat].cost->SetUnits(options.KeepsCentre() ? 0 : costs[seat].Middle(), scale);
  }
}

bool Game::HasWarmStarts() const {
  return std::ranges::any_of(kSeats, [&](Seat seat) {
    return HasIterativeOracle(sides[seat].description) ||
           (sides[seat].cost && sides[seat].cost->is_quadratic());
  });
}

std::string Game::SetsDigest() const {
  return ToHex(Sha256(ToHex(Sha256(sides.row.description.SerializeAsString())) +
                      (is_bilinear ? "1" : "0") + sides.column.description.SerializeAsString()));
}

}  // namespace saddle
