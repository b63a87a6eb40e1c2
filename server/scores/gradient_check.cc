#include "saddle/server/scores/gradient_check.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/common/geometry/spectrum.h"

namespace saddle {

namespace {

AffineFit FitTo(const Anchors& anchors, const Side& side) {
  const Index dimension = side.set->dimension();
  if (anchors.corners) {
    // A tree's coordinate is the difference between two probes.
    const double gain = side.description.has_tree() ? std::sqrt(2.0) : 1;
    return {{}, Vector::Constant(dimension, gain), Vector::Ones(dimension)};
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
  // On a flat set, only the noise within the affine hull counts.
  const Eigen::ArrayXd shares = basis.rowwise().norm();
  return {slope, (shares > 1e-6).select(slope.rowwise().norm().array() / shares, 0), scales};
}

}  // namespace

void GradientCheck::Measure(const ActionList& probes, const ProbedPayoff& payoff) {
  Anchors& anchors = *probes.anchors;
  const double weight = probes.blend_weight;
  if (!anchors.fit) anchors.fit = FitTo(anchors, game_.sides[seat_]);
  const AffineFit& fit = anchors.fit.value();
  if (sizes_.size() == 0) {
    // The terms may all vanish at the points that are played, so their size has a floor.
    sizes_ = payoff.spread * fit.scales.cwiseProduct(fit.scales.cwiseMin(1));
  }
  for (const double gain : fit.gains) {
    if (gain > 0) noise_gain_.Include(gain / weight);
  }
  if (!payoff.gradient_terms.allFinite()) {
    curvature_error_ = HUGE_VAL;
    return;
  }
  sizes_ = sizes_.cwiseMax(payoff.gradient_terms);
  const auto note = [&](const Eigen::ArrayXd& errors, double& largest) {
    const auto matters = errors > 1e-6 * sizes_.array();
    largest = std::max(largest, game_.scale * matters.select(errors, 0).maxCoeff());
  };

  const Eigen::ArrayXd rounding =
      std::numeric_limits<double>::epsilon() * payoff.terms / weight * fit.gains;
  note(rounding, rounding_error_);
  if (payoff.departures.size() == 0) return;

  const Vector errors = payoff.departures.array() - payoff.departures[0];
  const Eigen::ArrayXd bias =
      (anchors.corners ? anchors.corners->Gradient(errors) : fit.slope * errors).cwiseAbs();
  note((bias > 4 * rounding).select(bias, 0), curvature_error_);
}

}  // namespace saddle
