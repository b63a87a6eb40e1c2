#include "saddle/server/payoffs/matrix/probes.h"

#include <algorithm>

#include "saddle/server/payoffs/matrix/scored_action_list.h"

namespace saddle {

void ProbeDirections::Use(const std::shared_ptr<const Anchors>& anchors, const Side& side) {
  if (anchors_ == anchors) return;
  anchors_ = anchors;
  are_unit_vectors_ = anchors->corners && side.description.has_simplex();
  transposed_ = LinearMap(anchors->points.transpose());
}

const Matrix& ProbeDirections::Values(const Matrix& directions, Matrix& room) const {
  if (are_unit_vectors_) return directions;  // NOLINT(bugprone-return-const-ref-from-parameter)
  if (anchors_->corners) {
    room.resize(anchors_->size(), directions.cols());
    for (Index i = 0; i < directions.cols(); ++i)
      room.col(i) = anchors_->corners->Values(directions.col(i));
  } else {
    transposed_.Apply(directions, room);
  }
  return room;
}

void ProbeCosts::Expand(const Cost& cost, const ActionList& action_list, Index first,
                        const PointColumns& points, double* slopes) {
  const Index count = action_list.anchors ? action_list.anchors->size() : 0;
  const double weight = action_list.blend_weight;
  secants_.resize(points.cols());
  remainders_.resize(count, points.cols());
  if (count == 0 || weight == 0 ||
      !(action_list.has_corners() || cost.is_linear() || cost.is_quadratic())) {
    Vector probe(points.rows());
    for (Index point = 0; point < points.cols(); ++point) {
      secants_[point] = {cost.Value(points.col(point)), 0};
      for (Index i = 0; i < count; ++i) {
        action_list.Write(action_list.listed() + i, first + point, probe);
        remainders_(i, point) = cost.Value(probe) - secants_[point].value;
      }
    }
    std::fill_n(slopes, points.size(), 0);
    return;
  }
  if (anchors_ != action_list.anchors) {
    anchors_ = action_list.anchors;
    curvatures_.setZero(count);
    for (Index i = 0; cost.is_quadratic() && i < count; ++i)
      curvatures_[i] = cost.Curvature(anchors_->Point(i));
  }
  remainders_.colwise() = weight * weight * curvatures_;
  cost.Blends(points, weight, slopes, secants_.data());
}

double ProbeScores::Worst(const Game& game, Seat seat, const ActionList& action_list, Index replica,
                          double best_response_value, double gap, const Heartbeat& heartbeat) {
  if (!action_list.anchors) return best_response_value;
  const double weight = action_list.blend_weight;
  const double spread = game.spread / game.scale;
  const double slack = std::max(kGapSlack * spread, kRelativeGapSlack * gap);
  // No two best-response values differ by more than the range of the payoffs.
  if (!game.bound_is_stated && 2 * spread * weight <= slack)
    return best_response_value + 2 * spread * weight;
  if (anchors_ != action_list.anchors) {
    anchors_ = action_list.anchors;
    best_response_values_.setZero(anchors_->size());
    for (Index i = 0; i < anchors_->size() && heartbeat(); ++i)
      best_response_values_[i] = game.BestResponseValue(seat, anchors_->Point(i));
  }
  if (weight == 1) return std::max(best_response_value, best_response_values_.maxCoeff());
  double known = best_response_value;  // Some probe has this value.
  double bound = best_response_value;  // None has a larger one.
  Vector probe(action_list.actions.rows());
  for (Index i = 0; i < best_response_values_.size(); ++i) {
    double own = best_response_value + weight * (best_response_values_[i] - best_response_value);
    if (own > known + slack && heartbeat()) {
      action_list.Write(action_list.listed() + i, replica, probe);
      own = game.BestResponseValue(seat, probe);
      known = std::max(known, own);
    }
    bound = std::max(bound, own);
  }
  return bound;
}

}  // namespace saddle
