#include "saddle/player/learners/set_barrier.h"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <cmath>
#include <vector>

#include "saddle/common/geometry/affine_basis.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/sampling/distribution.h"

namespace saddle {
namespace {

// Helmert's orthonormal basis of the vectors that add up to 0.
Matrix SimplexAxes(Index size) {
  Matrix axes = Matrix::Zero(size, size - 1);
  for (Index i = 1; i < size; ++i) {
    axes.col(i - 1).head(i).setOnes();
    axes(i, i - 1) = -static_cast<double>(i);
  }
  return axes.colwise().normalized();
}

}  // namespace

absl::StatusOr<SetBarrier> SetBarrier::Create(const Setting& setting, const char* learner) {
  absl::Status refusal = Invalid(
      learner,
      " plays only on a simplex, a box, a budget, a flow, a polytope or a round ball, but the ",
      SeatName(setting.seat), " player's set is a ", setting.kind,
      setting.kind == "ball" ? " of another norm" : "");
  const Index n = setting.set.dimension();
  SetBarrier barrier;
  if (setting.kind == "simplex") {
    barrier.room_ = barrier.centre_ = Uniform(n);
    barrier.normals_ = barrier.axes_ = SimplexAxes(n);
    return barrier;
  }
  if (const auto* polyhedron = dynamic_cast<const Polyhedron*>(&setting.set))
    return OfPolyhedron(setting.set, polyhedron->ListInequalities());
  if (setting.kind != "box" && setting.kind != "ball") return refusal;
  const BoundingBox box = FindBoundingBox(setting.set);
  const Vector half = (box.upper - box.lower) / 2;
  barrier.centre_ = box.lower + half;
  std::vector<Index> wide;
  for (Index i = 0; i < n; ++i) {
    if (half[i] > 0) wide.push_back(i);
  }
  const Index free = std::ssize(wide);
  barrier.axes_ = Matrix::Identity(n, n)(Eigen::seqN(0, n), wide);
  if (setting.set.Contains(box.upper)) {  // A ball of the norm ∞ is a box too.
    barrier.room_ = half(wide).replicate(2, 1);
    barrier.normals_.resize(2 * free, free);
    barrier.normals_ << Matrix::Identity(free, free), -Matrix::Identity(free, free);
    return barrier;
  }
  barrier.radius_ = half[0];
  const double diagonal = (setting.set.Maximize(Vector::Ones(n)) - barrier.centre_).norm();
  if (std::abs(diagonal - half[0]) > 1e-9 * box.Sizes().maxCoeff()) return refusal;
  // The oracle of the norm 1 gives a vertex there, which is as far out.
  const Vector round = barrier.centre_.array() + half[0] / std::sqrt(static_cast<double>(n));
  if (!setting.set.Contains(round)) return refusal;
  return barrier;
}

SetBarrier SetBarrier::OfPolyhedron(const ActionSet& set, const Inequalities& inequalities) {
  const AffineBasis basis = FindAffineBasis(set);
  const Index n = set.dimension();
  const Index free = basis.points.cols() - 1;
  SetBarrier barrier;
  barrier.centre_ = basis.Centre();
  const Matrix offsets = basis.points.colwise() - barrier.centre_;
  barrier.axes_ = Matrix::Identity(n, free);
  if (free < n)
    barrier.axes_ = offsets.leftCols(free).householderQr().householderQ() * barrier.axes_;

  // An inequality whose left side is constant on the set limits no move within it.
  const auto& [normals, levels] = inequalities;
  const Vector sizes = basis.points.cwiseAbs().rowwise().maxCoeff();
  std::vector<Index> limiting;
  for (Index i = 0; i < levels.size(); ++i) {
    const double change = (offsets.transpose() * normals.col(i)).cwiseAbs().maxCoeff();
    if (std::isfinite(levels[i]) &&
        change > kMembershipTolerance * normals.col(i).cwiseAbs().dot(sizes))
      limiting.push_back(i);
  }
  const Matrix rows = normals(Eigen::seqN(0, n), limiting).transpose();
  barrier.room_ = levels(limiting) - rows * barrier.centre_;
  barrier.normals_ = -rows * barrier.axes_;
  barrier.MoveCentreToMinimum();
  return barrier;
}

// Newton's method, damped so that it stays inside the set.
void SetBarrier::MoveCentreToMinimum() {
  double decrement = 1;
  for (int step = 0; step < 1000 && decrement > 1e-10; ++step) {
    const auto [gradient, hessian] = At(Vector::Zero(dimension()));
    Vector move = hessian.llt().solve(-gradient);
    decrement = std::sqrt(std::max(0.0, -move.dot(gradient)));
    move /= 1 + decrement;
    centre_ += axes_ * move;
    room_ += normals_ * move;
  }
}

double SetBarrier::InnerRadius() const {
  if (radius_ || dimension() == 0) return radius_.value_or(1);
  return room_.cwiseQuotient(normals_.rowwise().norm()).minCoeff();
}

bool SetBarrier::IsWellInside(const Vector& u) const {
  constexpr double kMargin = 1e-6;
  if (radius_) return u.norm() < (1 - kMargin) * *radius_;
  return ((room_ + normals_ * u).array() > kMargin * room_.array()).all();
}

SetBarrier::Slopes SetBarrier::At(const Vector& u) const {
  if (radius_) {
    const double bend = 2 / (*radius_ * *radius_ - u.squaredNorm());
    const Vector gradient = bend * u;
    return {gradient,
            bend * Matrix::Identity(u.size(), u.size()) + gradient * gradient.transpose()};
  }
  const Matrix scaled = (room_ + normals_ * u).cwiseInverse().asDiagonal() * normals_;
  return {-scaled.colwise().sum(), scaled.transpose() * scaled};
}

}  // namespace saddle
