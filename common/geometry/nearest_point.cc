#include "saddle/common/geometry/nearest_point.h"

#include <algorithm>
#include <utility>

#include "saddle/common/geometry/factorizations.h"

namespace saddle {
namespace {

// Michelot (1986): raise a threshold until the entries above it exceed it by `total` in all.
template <typename Weights>
Vector ProjectWeighted(const VectorView& point, double total, const Weights& weights) {
  // Measured from the top, the entries that matter are small, however far off the point is.
  Vector ratios = point.array() / weights;
  ratios.array() -= ratios.maxCoeff();
  double threshold = (ratios.array() - total / weights).maxCoeff();
  for (Index before = ratios.size() + 1;;) {
    Index count = 0;
    double sum = 0;
    double mass = 0;
    for (Index i = 0; i < ratios.size(); ++i) {  // Without a branch, which would be mispredicted.
      const Index above = ratios[i] > threshold ? 1 : 0;
      const double weight = static_cast<double>(above) * weights[i];
      count += above;
      sum += weight * std::max(ratios[i], threshold);
      mass += weight;
    }
    if (count >= before) break;
    threshold = (sum - total) / mass;
    before = count;
  }
  ratios = weights * (ratios.array() - threshold).max(0);
  return ratios;
}

constexpr double kRounding = 1e-14;
constexpr double kIndependent = 1e-13;

}  // namespace

Vector ProjectOnSimplex(const VectorView& point, double total, const VectorView& weights) {
  return ProjectWeighted(point, total, weights.array());
}

Vector ProjectOnSimplex(const VectorView& point, double total) {
  return ProjectWeighted(point, total, Eigen::ArrayXd::Ones(point.size()));
}

NearestPoint::NearestPoint(const ActionSet& set, std::optional<Matrix> map)
    : set_(set), map_(std::move(map)) {
  const Index rows = map_ ? map_->rows() : set.dimension();
  const Vector generic = Vector::LinSpaced(rows, 1, static_cast<double>(rows)).array().sin();
  Vector first = Oracle(generic);
  origin_ = map_ ? Vector(*map_ * first) : first;
  const double width = Image(Oracle(-generic)).norm();
  if (width > 0) width_ = width;
  q_.resize(rows + 1, 0);
  Add(std::move(first), Vector::Zero(rows));
  weights_[0] = 1;
}

Vector NearestPoint::Find(const VectorView& target) {
  const Vector goal = target - origin_;
  Settle(goal);
  Vector current = Mean(images_);
  // Only a curved set, approached very closely, comes near this many steps.
  for (Index steps = 1000 + 100 * goal.size(); steps > 0; --steps) {
    const Vector residual = AcrossCorral(goal - current);
    const double distance = residual.norm();
    if (distance <= kRounding * width_) break;
    Vector point = Oracle(residual);
    Vector image = Image(point);
    if (residual.dot(image - current) <= kRounding * distance * width_) break;
    if (!Add(std::move(point), std::move(image))) break;
    Settle(goal);
    const Vector move = Mean(images_) - current;
    current += move;
    if (move.dot(2 * residual - move) <= 0) break;  // The squared distance no longer falls.
  }
  return Mean(points_);
}

Vector NearestPoint::Oracle(const Vector& direction) const {
  return map_ ? set_.Maximize(map_->transpose() * direction) : set_.Maximize(direction);
}

Vector NearestPoint::Image(const Vector& point) const {
  return (map_ ? Vector(*map_ * point) : point) - origin_;
}

Vector NearestPoint::Mean(const std::vector<Vector>& columns) const {
  Vector mean = Vector::Zero(columns[0].size());
  for (Index i = 0; i < size(); ++i) mean += weights_[i] * columns[i];
  return mean;
}

// Adds a point with weight zero, unless it lies in the corral's affine hull.
bool NearestPoint::Add(Vector point, Vector image) {
  const Index count = size();
  if (count == q_.rows()) return false;
  Vector rest(q_.rows());
  rest << width_, image;
  const Vector column = Orthogonalize(rest, q_.leftCols(count));
  const double length = rest.norm();
  if (length <= kIndependent * width_) return false;
  if (count == q_.cols()) {
    const Index capacity = std::min(2 * count + 1, q_.rows());
    q_.conservativeResize(Eigen::NoChange, capacity);
    r_.conservativeResizeLike(Matrix::Zero(capacity, capacity));
  }
  q_.col(count) = rest / length;
  r_.col(count).setZero();
  r_.col(count).head(count) = column;
  r_(count, count) = length;
  points_.push_back(std::move(point));
  images_.push_back(std::move(image));
  weights_.conservativeResize(count + 1);
  weights_[count] = 0;
  return true;
}

void NearestPoint::Remove(Index index) {
  const Index last = size() - 1;
  RemoveTriangularColumn(index, last, r_, &q_);
  for (Index i = index; i < last; ++i) weights_[i] = weights_[i + 1];
  points_.erase(points_.begin() + index);
  images_.erase(images_.begin() + index);
  weights_.conservativeResize(last);
}

// The weights w, adding up to 1, of the point of the corral's affine hull nearest to the target.
// With u = R·w that is the nearest u to Qᵀ(width, target) on the plane (first row of Q)·u = width.
Vector NearestPoint::AffineWeights(const Vector& target) const {
  const Vector normal = q_.row(0).head(size());
  Vector u = q_.bottomLeftCorner(target.size(), size()).transpose() * target;
  u += normal * ((width_ - normal.dot(u)) / normal.squaredNorm());
  r_.topLeftCorner(size(), size()).triangularView<Eigen::Upper>().solveInPlace(u);
  return u / u.sum();
}

// Removes the part of a vector that lies along the corral's affine hull. A residual has none but
// for rounding, which would drown a small one, as in a nearly flat set.
Vector NearestPoint::AcrossCorral(const Vector& vector) const {
  const auto basis = q_.bottomLeftCorner(vector.size(), size());
  const Vector normal = q_.row(0).head(size());
  Vector along = basis.transpose() * vector;
  along -= normal * (normal.dot(along) / normal.squaredNorm());
  return vector - basis * along;
}

// Wolfe's minor cycles: move toward the affine minimiser, dropping each point whose weight runs
// out.
void NearestPoint::Settle(const Vector& target) {
  while (size() > 1) {
    const Vector affine = AffineWeights(target);
    double step = 1;
    Index spent = -1;
    for (Index i = 0; i < size(); ++i) {
      if (affine[i] >= 0) continue;
      const double reach = weights_[i] / (weights_[i] - affine[i]);
      if (reach <= step) {
        step = reach;
        spent = i;
      }
    }
    weights_ = (weights_ + step * (affine - weights_)).cwiseMax(0);
    if (spent < 0) return;
    Remove(spent);
  }
  weights_[0] = 1;
}

}  // namespace saddle
