#include "saddle/server/game/quadratic_program.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/geometry/factorizations.h"

namespace saddle {

class QuadraticProgram::Method {
 public:
  virtual ~Method() = default;

  // Prepares for a new direction.
  virtual void Restart() = 0;
  virtual const Vector& point() const = 0;
  // `gradient` is the objective's at point(), and `vertex` maximises it over the set. False if the
  // method can do no more.
  virtual bool Advance(const Vector& direction, const Vector& gradient, const Vector& vertex) = 0;
};

namespace {

// With the restarts of O'Donoghue and Candès (2015).
class AcceleratedAscent final : public QuadraticProgram::Method {
 public:
  AcceleratedAscent(const ActionSet& set, Vector steps, Vector start)
      : set_(set), steps_(std::move(steps)), point_(std::move(start)) {}

  void Restart() override { run_ = 0; }
  const Vector& point() const override { return point_; }

  bool Advance(const Vector& /*direction*/, const Vector& gradient,
               const Vector& /*vertex*/) override {
    // The gradient is affine in the point, so the step from the extrapolated point is the
    // extrapolation of two plain steps.
    const double momentum = run_ / (run_ + 3.0);
    Vector target = point_ + steps_.cwiseProduct(gradient);
    if (run_ == 0) {
      last_point_ = point_;
      last_target_ = target;
    }
    const Vector ahead = point_ + momentum * (point_ - last_point_);
    Vector next = set_.Project(target + momentum * (target - last_target_));
    const bool overshot = (ahead - next).cwiseQuotient(steps_).dot(next - point_) > 0;
    const bool moved = run_ > 0 || next != point_;
    run_ = overshot || next == point_ ? 0 : run_ + 1;
    last_target_ = std::move(target);
    last_point_ = std::exchange(point_, std::move(next));
    return moved;
  }

 private:
  const ActionSet& set_;
  Vector steps_;
  Vector point_;
  Vector last_point_;
  Vector last_target_;
  int run_ = 0;  // Steps since the last restart.
};

// On a box (Bertsekas, 1982): a Newton step in the coordinates that no bound holds, cut back along
// its projection until the objective rises.
class ProjectedNewton final : public QuadraticProgram::Method {
 public:
  ProjectedNewton(const Matrix& matrix, BoundingBox box, Vector start)
      : matrix_(matrix), box_(std::move(box)), point_(std::move(start)) {}

  void Restart() override {}
  const Vector& point() const override { return point_; }

  bool Advance(const Vector& /*direction*/, const Vector& gradient,
               const Vector& /*vertex*/) override {
    const auto is_held = [&](Index i, double move) {
      return move > 0 ? point_[i] >= box_.upper[i] : point_[i] <= box_.lower[i];
    };
    std::vector<Index> free;
    for (Index i = 0; i < point_.size(); ++i) {
      if (!is_held(i, gradient[i])) free.push_back(i);
    }
    Matrix hessian = matrix_(free, free);
    hessian.diagonal() *= 1 + 1e-12;  // P may be singular.
    const Eigen::LLT<Eigen::Ref<Matrix>> factor(hessian);
    if (factor.info() != Eigen::Success) return false;
    Vector move = Vector::Zero(point_.size());
    move(free) = Vector(factor.solve(Vector(gradient(free))));
    for (int halvings = 0; halvings < 60 && move.allFinite(); ++halvings, move /= 2) {
      Vector next = (point_ + move).cwiseMax(box_.lower).cwiseMin(box_.upper);
      const Vector change = next - point_;
      if (!(change.dot(gradient - SymmetricProduct(matrix_, change) / 2) > 0)) continue;
      point_ = std::move(next);
      return true;
    }
    return false;
  }

 private:
  const Matrix& matrix_;
  BoundingBox box_;
  Vector point_;
};

// Von Hohenbalken (1977), which is also called fully corrective Frank-Wolfe. The point is a convex
// combination of vertices. Each step adds one, and takes a Newton step in the weights, dropping any
// vertex whose weight reaches zero on the way.
class SimplicialDecomposition final : public QuadraticProgram::Method {
 public:
  SimplicialDecomposition(const Matrix& matrix, const Vector& start, double range)
      : matrix_(matrix), range_(range), origin_(start), point_(start) {
    Add(start);
    weights_[0] = 1;
  }

  void Restart() override {
    weights_ /= weights_.sum();
    point_ = origin_ + offsets_.leftCols(size()) * weights_;
  }
  const Vector& point() const override { return point_; }

  bool Advance(const Vector& direction, const Vector& gradient, const Vector& vertex) override {
    constexpr Index kMaxNumbers = Index{1} << 24;
    if (size() > 2 * point_.size() + 8 || size() * point_.size() > kMaxNumbers) {
      weights_.resize(0);  // It starts again, with its point in place of all the vertices.
      Add(point_);
      weights_[0] = 1;
    }
    Add(vertex);
    for (Vector slope = gradient; TakeNewtonStep(slope);) {
      slope = direction - SymmetricProduct(matrix_, point_);
    }
    return true;
  }

 private:
  Index size() const { return weights_.size(); }

  // With weight zero, unless it is there already.
  void Add(const Vector& vertex) {
    const Vector offset = vertex - origin_;
    const Index count = size();
    for (Index i = 0; i < count; ++i) {
      if (offsets_.col(i) == offset) return;
    }
    if (count == offsets_.cols()) {
      offsets_.conservativeResize(offset.size(), 2 * count + 1);
      factor_.conservativeResizeLike(Matrix::Zero(2 * count + 1, 2 * count + 1));
    }
    const Vector curved = SymmetricProduct(matrix_, offset);
    Vector column = (offsets_.leftCols(count).transpose() * curved).array() + range_;
    factor_.topLeftCorner(count, count)
        .transpose()
        .triangularView<Eigen::Lower>()
        .solveInPlace(column);
    // P may be singular, so the Hessian is regularised. The line search uses the true one.
    const double diagonal = offset.dot(curved) + range_;
    factor_.col(count).setZero();
    factor_.col(count).head(count) = column;
    factor_(count, count) = std::sqrt(std::max(diagonal - column.squaredNorm(), 1e-13 * diagonal));
    offsets_.col(count) = offset;
    weights_.conservativeResize(count + 1);
    weights_[count] = 0;
  }

  void Remove(Index index) {
    const Index last = size() - 1;
    for (Index i = index; i < last; ++i) {
      offsets_.col(i) = offsets_.col(i + 1);
      weights_[i] = weights_[i + 1];
    }
    RemoveTriangularColumn(index, last, factor_);
    weights_.conservativeResize(last);
  }

  Vector SolveWithHessian(Vector values) const {
    const auto factor = factor_.topLeftCorner(size(), size());
    factor.transpose().triangularView<Eigen::Lower>().solveInPlace(values);
    factor.triangularView<Eigen::Upper>().solveInPlace(values);
    return values;
  }

  // True if it stopped short because a vertex was dropped.
  bool TakeNewtonStep(const Vector& gradient) {
    const auto offsets = offsets_.leftCols(size());
    Vector slopes = offsets.transpose() * gradient;
    slopes.array() -= slopes.dot(weights_);
    const Vector even = SolveWithHessian(Vector::Ones(size()));
    Vector change = SolveWithHessian(slopes);
    change -= even * (change.sum() / even.sum());
    change -= weights_ * change.sum();  // The weights must go on adding up to 1.
    const Vector move = offsets * change;
    const double rise = gradient.dot(move);
    if (!(rise > 0)) return false;
    const double curvature = move.dot(SymmetricProduct(matrix_, move));
    double length = curvature > 0 ? rise / curvature : HUGE_VAL;
    Index spent = -1;
    for (Index i = 0; i < size(); ++i) {
      if (change[i] < 0 && weights_[i] <= -change[i] * length) {
        length = weights_[i] / -change[i];
        spent = i;
      }
    }
    if (!std::isfinite(length)) return false;
    point_ += length * move;
    weights_ = (weights_ + length * change).cwiseMax(0);
    if (spent >= 0) Remove(spent);
    return spent >= 0;
  }

  const Matrix& matrix_;
  double range_;
  Vector origin_;
  Vector point_;
  Matrix offsets_;  // The vertices, less the origin.
  Vector weights_;
  // R, with RᵀR = offsetsᵀ·P·offsets + range·11ᵀ. The last term does not affect a change of the
  // weights whose sum is zero, and makes the matrix definite.
  Matrix factor_;
};

}  // namespace

QuadraticProgram::QuadraticProgram(const ActionSet& set, Matrix matrix, std::optional<Vector> steps,
                                   std::optional<BoundingBox> box, double range)
    : set_(set), matrix_(std::move(matrix)), range_(range) {
  const Vector start = set.Maximize(Vector::Ones(set.dimension()));
  magnitudes_ = start.cwiseAbs();
  // Each of its steps takes time of order dimension³.
  if (box && matrix_.cols() > 1 && matrix_.cols() <= 500)
    methods_.push_back(std::make_unique<ProjectedNewton>(matrix_, *std::move(box), start));
  if (steps) methods_.push_back(std::make_unique<AcceleratedAscent>(set, *std::move(steps), start));
  methods_.push_back(std::make_unique<SimplicialDecomposition>(matrix_, start, range));
}

QuadraticProgram::~QuadraticProgram() = default;

QuadraticProgram::Solution QuadraticProgram::Solve(const Vector& direction) {
  constexpr Index kFirstBudget = 64;
  constexpr Index kLastBudget = 32'768;
  Solution best{{}, HUGE_VAL};
  double lower = -HUGE_VAL;
  // True once the bounds are as close as rounding allows.
  const auto run = [&](Method& method, Index budget) {
    for (Index step = 0; step < budget; ++step) {
      const Vector& x = method.point();
      const Vector curved = SymmetricProduct(matrix_, x);
      const Vector gradient = direction - curved;
      const Vector vertex = set_.Maximize(gradient);
      const double cost = x.dot(curved) / 2;
      best.upper = std::min(best.upper, gradient.dot(vertex) + cost);
      if (const double value = direction.dot(x) - cost; value > lower || best.point.size() == 0) {
        lower = value;
        best.point = x;
      }
      magnitudes_ = magnitudes_.cwiseMax(vertex.cwiseAbs());
      const double tolerance = 1e-11 * (direction.cwiseProduct(x).lpNorm<1>() + cost) +
                               1e-15 * curved.cwiseAbs().dot(magnitudes_) + 1e-30 * range_;
      if (best.upper - lower <= tolerance) return true;
      if (!method.Advance(direction, gradient, vertex)) break;
    }
    return false;
  };
  for (const auto& method : methods_) method->Restart();
  for (Index budget = kFirstBudget; budget <= kLastBudget; budget *= 2) {
    const double before = best.upper - lower;
    for (auto& method : methods_) {
      if (!run(*method, budget)) continue;
      method.swap(methods_.front());
      return best;
    }
    if (budget > 4 * set_.dimension() && best.upper - lower > 0.9 * before) break;
  }
  return best;
}

}  // namespace saddle
