#include "saddle/server/match/gradient_check.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/common/geometry/spectrum.h"

namespace saddle {

void GradientCheck::Prepare(const Anchors& anchors) {
  const Side& side = game_.sides[seat_];
  const Index dimension = side.set->dimension();
  Eigen::ArrayXd scales = Eigen::ArrayXd::Ones(dimension);  // One over each coordinate's width.
  if (anchors.corners) {
    // A tree's coordinate is the difference between two probes.
    gains_.setConstant(dimension, side.description.has_tree() ? std::sqrt(2.0) : 1);
  } else {
    const Matrix& points = anchors.points;
    const Eigen::ArrayXd widths = points.rowwise().maxCoeff() - points.rowwise().minCoeff();
    const Eigen::ArrayXd magnitudes = points.cwiseAbs().rowwise().maxCoeff();
    scales = (widths > kMembershipTolerance * magnitudes).select(widths.inverse(), 0);
    const Matrix centred =
        scales.matrix().asDiagonal() * (points.colwise() - points.rowwise().mean());
    const auto [values, vectors] = Decompose(centred * centred.transpose());
    const Index rank = (values.array() > 1e-13 * values.maxCoeff()).count();
    const Matrix basis = vectors.rightCols(rank);
    fit_ = scales.matrix().asDiagonal() * basis * values.tail(rank).cwiseInverse().asDiagonal() *
           (basis.transpose() * centred);
    // On a flat set, only the noise within the affine hull counts.
    const Eigen::ArrayXd shares = basis.rowwise().norm();
    gains_ = (shares > 1e-6).select(fit_.rowwise().norm().array() / shares, 0);
  }
  // The terms may all vanish at the points that are played, so their size has a floor.
  sizes_ = game_.spread / game_.scale * scales * scales.min(1);
}

// A constant that is added to all the values changes nothing.
Vector GradientCheck::Fit(const Vector& values) const {
  const Vector differences = values.array() - values[0];
  return anchors_->corners ? anchors_->corners->Gradient(differences) : fit_ * differences;
}

void GradientCheck::Measure(const ScoredMenu& probes, const Vector& opponent) {
  const auto& [actions, anchors, weight] = probes.menu();
  if (!anchors || anchors->size() < 2 || weight == 0) return;
  if (anchors_ != anchors) Prepare(*(anchors_ = anchors));
  for (const double gain : gains_) {
    if (gain > 0) noise_gain_.Include(gain / weight);
  }
  const Vector point = actions.col(0);
  const Vector offer = game_.rewards->Offer(Opponent(seat_), opponent);
  const Cost* cost = game_.sides[seat_].cost.get();
  const Vector slope = cost != nullptr ? cost->Gradient(point) : Vector::Zero(point.size());
  if (!slope.allFinite()) {
    curvature_error_ = HUGE_VAL;
    return;
  }
  sizes_ = sizes_.cwiseMax(offer.cwiseAbs() + slope.cwiseAbs());
  const auto note = [&](const Eigen::ArrayXd& errors, double& largest) {
    const auto matters = errors > 1e-6 * sizes_.array();
    largest = std::max(largest, game_.scale * matters.select(errors, 0).maxCoeff());
  };

  const double terms = offer.cwiseProduct(point).lpNorm<1>() + std::abs(probes.CostOf(0)) +
                       std::abs(game_.sides[Opponent(seat_)].CostOf(opponent));
  const Eigen::ArrayXd rounding = std::numeric_limits<double>::epsilon() * terms / weight * gains_;
  note(rounding, rounding_error_);
  if (cost == nullptr || cost->is_linear()) return;
  const Vector tangent =
      anchors->corners ? anchors->corners->Values(slope) : anchors->points.transpose() * slope;
  const Vector secant = (probes.costs().tail(anchors->size()).array() - probes.CostOf(0)) / weight;
  const Eigen::ArrayXd bias = Fit(secant - tangent).cwiseAbs();
  note((bias > 4 * rounding).select(bias, 0), curvature_error_);
}

}  // namespace saddle
