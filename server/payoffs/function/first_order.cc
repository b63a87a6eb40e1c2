#include "saddle/server/payoffs/function/first_order.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace saddle {
namespace {

// Each ray has this many points beyond its start, a step apart.
constexpr Index kRayPoints = 4;
// Steps, as shares of a ray. The usual one suits a smooth function in double precision. A function
// that curves sharply needs a shorter one, and a function with few digits a longer one.
constexpr std::array kSteps = {3e-9, 3e-8, 3e-7, 3e-6, 3e-5, 3e-4, 3e-3, 3e-2};
constexpr int kUsualStep = 4;

// The rays lead toward each point of the set's affine basis, and last toward their centre.
Index CountRays(const Domain& domain) { return domain.basis().points.cols() + 1; }

// `rises` has a column per ray: the reward at each of its points, less that at the start.
FirstOrder::Player Differentiate(const PayoffFunction& function, const Game& game, Seat seat,
                                 const Vector& action, double reward, const Matrix& rises,
                                 double step) {
  const Eigen::RowVector4d first_derivative(4, -3, 4.0 / 3, -1.0 / 4);
  const Eigen::RowVector4d second_difference(0, -2, 0, 1);
  const Eigen::RowVector4d fourth_difference(-4, 6, -4, 1);
  const Index count = rises.cols() - 1;
  const Vector slopes = (first_derivative * rises).transpose() / step;
  // The formula of the third order differs from this one by a quarter of the fourth difference.
  const double rounding = function.RoundingError(reward);
  const Eigen::ArrayXd doubts = (fourth_difference * rises).array().abs() + 8 * rounding;

  FirstOrder::Player player = {
      .reward = reward, .gradient = function.domain(seat).basis().gradient * slopes.head(count)};
  // The gradient's part across the set's affine hull is arbitrary, and cancels here.
  const Vector best = game.sides[seat].set->Maximize(player.gradient);
  player.gain = std::max(0.0, player.gradient.dot(best - action));
  // Each slope counts by the change in its barycentric coordinate, for any move that may be best.
  // At a kink the slopes are not linear in the direction, which shows in the last of them.
  const double kink = std::abs(slopes[count] - slopes.head(count).mean());
  player.error = doubts.head(count).sum() / (2 * step) + static_cast<double>(count) * kink;
  player.curves_upward =
      ((second_difference * rises).transpose().array() > 100 * doubts).any() &&
      (second_difference * rises).maxCoeff() > 1e-3 * step * step * function.typical_variation();
  return player;
}

std::vector<FirstOrder> MeasureWithStep(PayoffFunction& function, const Game& game,
                                        absl::Span<const PerSeat<Vector>> pairs, double step) {
  // Each pair's points are the pair itself, the row player's rays, and the column player's.
  const PerSeat<Index> counts = {kRayPoints * CountRays(function.domain(Seat::kRow)),
                                 kRayPoints * CountRays(function.domain(Seat::kColumn))};
  const PerSeat<Index> starts = {1, 1 + counts.row};
  const Index stride = starts.column + counts.column;
  const auto write = [&](Index index, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
    const Index place = index % stride;
    x = pairs[index / stride].row;
    y = pairs[index / stride].column;
    if (place == 0) return;
    const Seat seat = place < starts.column ? Seat::kRow : Seat::kColumn;
    const Domain& domain = function.domain(seat);
    const auto [ray, point] = std::div(place - starts[seat], kRayPoints);
    const double share = step * static_cast<double>(point + 1);
    Eigen::Ref<Vector>& own = seat == Seat::kRow ? x : y;
    if (ray < domain.basis().points.cols()) {
      own += share * (domain.basis().points.col(ray) - own);
    } else {
      own += share * (domain.centre() - own);
    }
  };
  PerSeat<Vector> rewards;
  function.Evaluate(stride * std::ssize(pairs), write, rewards);

  std::vector<FirstOrder> found(pairs.size());
  for (Index i = 0; i < std::ssize(pairs); ++i) {
    for (const Seat seat : kSeats) {
      const double reward = rewards[seat][i * stride];
      const Eigen::Map<const Matrix> rays(&rewards[seat][i * stride + starts[seat]], kRayPoints,
                                          counts[seat] / kRayPoints);
      found[i].players[seat] =
          Differentiate(function, game, seat, pairs[i][seat], reward, rays.array() - reward, step);
    }
  }
  return found;
}

// Tries shorter steps for as long as they reduce the error of a player's gain, or else longer ones.
void Refine(PayoffFunction& function, const Game& game, const PerSeat<Vector>& pair,
            FirstOrder& best) {
  const auto is_close = [&] {
    const auto& [row, column] = best.players;
    return row.error + column.error <=
           std::max(1e-5 * (row.gain + column.gain), 1e-8 * function.typical_variation());
  };
  PerSeat<bool> improved;
  for (const int direction : {-1, 1}) {
    PerSeat<bool> trying = {!improved.row, !improved.column};
    for (int index = kUsualStep + direction; index >= 0 && index < std::ssize(kSteps);
         index += direction) {
      if (is_close() || (!trying.row && !trying.column)) break;
      FirstOrder next = MeasureWithStep(function, game, {&pair, 1}, kSteps[index]).front();
      for (const Seat seat : kSeats) {
        trying[seat] = trying[seat] && next.players[seat].error < best.players[seat].error / 2;
        if (!trying[seat]) continue;
        best.players[seat] = std::move(next.players[seat]);
        improved[seat] = true;
      }
    }
  }
}

}  // namespace

std::vector<FirstOrder> FindFirstOrder(PayoffFunction& function, const Game& game,
                                       std::vector<PerSeat<Vector>> pairs) {
  for (PerSeat<Vector>& pair : pairs) {
    for (const Seat seat : kSeats) function.domain(seat).Confine(pair[seat]);
  }
  std::vector<FirstOrder> found = MeasureWithStep(function, game, pairs, kSteps[kUsualStep]);
  for (size_t i = 0; i < pairs.size(); ++i) Refine(function, game, pairs[i], found[i]);
  return found;
}

}  // namespace saddle
