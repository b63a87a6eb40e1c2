#include "saddle/server/payoffs/matrix/probes.h"

#include <algorithm>

#include "saddle/common/base/matrix_product.h"
#include "saddle/server/payoffs/matrix/scored_menu.h"

namespace saddle {

void ProbeDirections::Use(const std::shared_ptr<const Anchors>& anchors, const Side& side) {
  if (anchors_ == anchors) return;
  anchors_ = anchors;
  are_unit_vectors_ = anchors->corners && side.description.has_simplex();
  transposed_ = anchors->points.transpose();
}

const Matrix& ProbeDirections::Values(const Matrix& directions, Matrix& room) const {
  if (are_unit_vectors_) return directions;  // NOLINT(bugprone-return-const-ref-from-parameter)
  room.resize(anchors_->size(), directions.cols());
  if (anchors_->corners) {
    for (Index i = 0; i < directions.cols(); ++i)
      room.col(i) = anchors_->corners->Values(directions.col(i));
  } else {
    MultiplyEach(transposed_, directions.data(), directions.cols(), room.data());
  }
  return room;
}

void ProbeCosts::Expand(const Cost& cost, const Menu& menu, Index first, const PointColumns& points,
                        double* slopes) {
  const Index count = menu.anchors ? menu.anchors->size() : 0;
  const double weight = menu.blend_weight;
  secants_.resize(points.cols());
  rests_.resize(count, points.cols());
  if (count == 0 || weight == 0 ||
      !(menu.has_corners() || cost.is_linear() || cost.is_quadratic())) {
    Vector probe(points.rows());
    for (Index point = 0; point < points.cols(); ++point) {
      secants_[point] = {cost.Value(points.col(point)), 0};
      for (Index i = 0; i < count; ++i) {
        menu.Write(menu.listed() + i, first + point, probe);
        rests_(i, point) = cost.Value(probe) - secants_[point].value;
      }
    }
    std::fill_n(slopes, points.size(), 0);
    return;
  }
  if (anchors_ != menu.anchors) {
    anchors_ = menu.anchors;
    curvatures_.setZero(count);
    for (Index i = 0; cost.is_quadratic() && i < count; ++i)
      curvatures_[i] = cost.Curvature(anchors_->Point(i));
  }
  rests_.colwise() = weight * weight * curvatures_;
  cost.Blends(points, weight, slopes, secants_.data());
}

double ProbeScores::Worst(const Game& game, Seat seat, const Menu& menu, Index replica,
                          double concession, double gap, const Pulse& pulse) {
  if (!menu.anchors) return concession;
  const double weight = menu.blend_weight;
  const double spread = game.spread / game.scale;
  const double slack = std::max(kGapSlack * spread, kRelativeGapSlack * gap);
  // No two concessions differ by more than the range of the payoffs.
  if (!game.bound_is_stated && 2 * spread * weight <= slack)
    return concession + 2 * spread * weight;
  if (anchors_ != menu.anchors) {
    anchors_ = menu.anchors;
    concessions_.setZero(anchors_->size());
    for (Index i = 0; i < anchors_->size() && pulse(); ++i)
      concessions_[i] = game.Concession(seat, anchors_->Point(i));
  }
  if (weight == 1) return std::max(concession, concessions_.maxCoeff());
  double known = concession;  // Some probe concedes this much.
  double bound = concession;  // None concedes more.
  Vector probe(menu.actions.rows());
  for (Index i = 0; i < concessions_.size(); ++i) {
    double own = concession + weight * (concessions_[i] - concession);
    if (own > known + slack && pulse()) {
      menu.Write(menu.listed() + i, replica, probe);
      own = game.Concession(seat, probe);
      known = std::max(known, own);
    }
    bound = std::max(bound, own);
  }
  return bound;
}

}  // namespace saddle
