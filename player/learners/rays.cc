#include "saddle/player/learners/rays.h"

#include <Eigen/QR>
#include <utility>

#include "saddle/common/geometry/affine_basis.h"
#include "saddle/common/geometry/decisions.h"
#include "saddle/common/geometry/nearest_point.h"
#include "saddle/common/sampling/distribution.h"

namespace saddle {
namespace {

// A ray to each vertex.
class SimplexRays final : public Rays {
 public:
  explicit SimplexRays(std::shared_ptr<const Corners> corners) : corners_(std::move(corners)) {}

  Index size() const override { return corners_->size(); }
  Vector Centre() const override { return Uniform(size()); }
  Vector Action(const Vector& point) const override { return point; }

  Plan AddProbes(Plan plan, const Vector& /*point*/, double share) const override {
    return std::move(plan).WithCorners(corners_, share);
  }
  Derivatives Fit(const Vector& point, const Vector& slopes, const Vector& bends) const override {
    return {slopes.array() - point.dot(slopes), bends};
  }
  Vector Project(const Vector& target, const Vector& steps) const override {
    return ProjectOnSimplex(target, 1, steps);
  }

 private:
  std::shared_ptr<const Corners> corners_;
};

// A ray to each corner. A point is a behaviour strategy, so that each decision is a simplex of its
// own, whose gradient is that of the counterfactual values.
class TreeRays final : public Rays {
 public:
  explicit TreeRays(std::shared_ptr<const TreeCorners> tree)
      : tree_(std::move(tree)), decisions_(tree_->decisions()) {}

  Index size() const override { return tree_->size(); }
  Vector Centre() const override {
    return ToBehavior(decisions_, Vector::Zero(size() + std::ssize(decisions_)));
  }
  Vector Action(const Vector& point) const override { return FromBehavior(decisions_, point); }

  Plan AddProbes(Plan plan, const Vector& /*point*/, double share) const override {
    return std::move(plan).WithCorners(tree_, share);
  }

  // A corner's bend is about a sum over its sequences, so the bends too have a gradient. That shows
  // by how much each action is more curved than the least curved one at its decision.
  Derivatives Fit(const Vector& point, const Vector& slopes, const Vector& bends) const override {
    Vector values = tree_->Gradient(slopes);
    Vector curvature = tree_->Gradient(bends);
    const Vector reach = Action(point);
    for (size_t i = decisions_.size(); i-- > 0;) {
      const Decision& decision = decisions_[i];
      const double mean = decision.Of(point).dot(decision.Of(values));
      const double least = decision.Of(curvature).minCoeff();
      values[decision.parent] += mean;
      curvature[decision.parent] += least;
      decision.Of(values).array() -= mean;
      decision.Of(curvature) = reach[decision.parent] * (decision.Of(curvature).array() - least);
    }
    values[0] = curvature[0] = 0;
    return {std::move(values), std::move(curvature)};
  }

  Vector Project(const Vector& target, const Vector& steps) const override {
    Vector point = target;
    for (const Decision& decision : decisions_)
      decision.Of(point) = ProjectOnSimplex(decision.Of(target), 1, decision.Of(steps));
    return point;
  }

 private:
  std::shared_ptr<const TreeCorners> tree_;
  const Decisions& decisions_;
};

// A ray along each axis, to the further of its two bounds.
class BoxRays final : public Rays {
 public:
  explicit BoxRays(const ActionSet& set) : set_(set) {}

  Index size() const override { return set_.dimension(); }
  Vector Centre() const override { return Vector::Zero(size()); }
  Vector Action(const Vector& point) const override { return set_.Point(point); }

  Plan AddProbes(Plan plan, const Vector& point, double share) const override {
    const Vector lengths = Lengths(point);
    auto ends = std::make_shared<Matrix>(plan.actions.rows(), size());
    for (Index i = 0; i < size(); ++i)
      ends->col(i) = Action(point + lengths[i] * Vector::Unit(size(), i));
    return std::move(plan).WithBlends(std::move(ends), share);
  }
  Derivatives Fit(const Vector& point, const Vector& slopes, const Vector& bends) const override {
    const Vector lengths = Lengths(point);
    return {slopes.cwiseQuotient(lengths), bends.cwiseQuotient(lengths.cwiseAbs2())};
  }
  Vector Project(const Vector& target, const Vector& /*steps*/) const override {
    return target.cwiseMax(-1).cwiseMin(1);
  }

 private:
  static Vector Lengths(const Vector& point) {
    return (point.array() > 0).select(-1 - point.array(), 1 - point.array());
  }

  CentredSet set_;
};

// On any other set, a ray to each point of an affine basis. These do not tell the coordinates'
// curvatures apart, so all have the same.
class BasisRays final : public Rays {
 public:
  explicit BasisRays(const ActionSet& set)
      : set_(set),
        basis_(FindAffineBasis(set_)),
        ends_(std::make_shared<Matrix>(set_.Points(basis_.points))) {
    if (size() > set_.dimension()) return;
    const Matrix offsets = basis_.points.rightCols(size() - 1).colwise() - basis_.points.col(0);
    const Matrix along =
        offsets.householderQr().householderQ() * Matrix::Identity(offsets.rows(), offsets.cols());
    basis_.gradient = along * (along.transpose() * basis_.gradient);
  }

  Index size() const override { return basis_.points.cols(); }
  Vector Centre() const override { return basis_.Centre(); }
  Vector Action(const Vector& point) const override { return set_.Point(point); }

  Plan AddProbes(Plan plan, const Vector& /*point*/, double share) const override {
    return std::move(plan).WithBlends(ends_, share);
  }
  Derivatives Fit(const Vector& point, const Vector& slopes, const Vector& bends) const override {
    const double squares = (basis_.points.colwise() - point).squaredNorm();
    return {basis_.gradient * slopes,
            Vector::Constant(point.size(), squares > 0 ? bends.sum() / squares : 0)};
  }
  Vector Project(const Vector& target, const Vector& /*steps*/) const override {
    return set_.Project(target);
  }

 private:
  CentredSet set_;
  AffineBasis basis_;
  std::shared_ptr<const Matrix> ends_;
};

}  // namespace

std::unique_ptr<Rays> Rays::Create(const Setting& setting) {
  std::shared_ptr<const Corners> corners = setting.set.MakeCorners();
  if (auto tree = std::dynamic_pointer_cast<const TreeCorners>(corners))
    return std::make_unique<TreeRays>(std::move(tree));
  if (corners) return std::make_unique<SimplexRays>(std::move(corners));
  if (setting.kind == "box" && CentredSet(setting.set).dimension() > 0)
    return std::make_unique<BoxRays>(setting.set);
  return std::make_unique<BasisRays>(setting.set);
}

}  // namespace saddle
