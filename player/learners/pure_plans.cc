#include "saddle/player/learners/pure_plans.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>
#include <utility>

#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/nearest_point.h"
#include "saddle/common/geometry/spanner.h"
#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

double OverallMean(const Tally& tally) {
  const uint64_t rounds = std::reduce(tally.counts.begin(), tally.counts.end());
  return tally.reward_sums.sum() / static_cast<double>(rounds);
}

// A point of a simplex is its own mixture, and each mean reward is a value.
class SimplexPlans final : public PurePlans {
 public:
  explicit SimplexPlans(const ActionSet& set) : set_(set), vertices_(set.dimension()) {}

  Frame MakeFrame() override { return set_.MakeFrame(); }

  Plan Draw(const Vector& point, double exploration, uint64_t rounds) override {
    strategy_ = point + exploration * (Uniform(point.size()) - point);
    return vertices_.From(strategy_, rounds);
  }

  Estimate Read(const Tally& tally) const override {
    return {MeansOrOverall(tally).tail(strategy_.size()), strategy_};
  }

 private:
  const ActionSet& set_;
  VertexDraws vertices_;
  Vector strategy_;
};

// The same set, with an oracle that tilts each direction a little, so that no face is tied.
class Untied final : public ActionSet {
 public:
  explicit Untied(const ActionSet& set)
      : ActionSet(set.dimension()), set_(set), sizes_(FindBoundingBox(set).Sizes()) {
    Random generic(0, "tilt");
    tilt_ = Vector::NullaryExpr(dimension(), [&] { return 1e-12 * (1 + generic.Uniform()); });
    tilt_.array() /= sizes_.array();
  }

  Vector Maximize(const VectorView& direction) const override {
    const double size = direction.cwiseProduct(sizes_).lpNorm<Eigen::Infinity>();
    return set_.Maximize(direction + (size > 0 ? size : 1) * tilt_);
  }

 private:
  const ActionSet& set_;
  Vector sizes_;
  Vector tilt_;
};

struct Mixed {
  Matrix vertices;
  Vector shares;
};

Mixed Corral(const NearestPoint& search) {
  Matrix vertices(search.points()[0].size(), search.weights().size());
  for (Index i = 0; i < vertices.cols(); ++i) vertices.col(i) = search.points()[i];
  return {std::move(vertices), search.weights()};
}

// Wolfe's method finds each nearest point as a mixture of the oracle's answers.
class OraclePlans final : public PurePlans {
 public:
  explicit OraclePlans(const ActionSet& set)
      : set_(set),
        basis_(FindSpanner(set_)),
        probes_(set_, basis_.points, basis_.dual),
        search_(set_, basis_.dual),
        rest_(set_, basis_.dual) {
    search_.Find(basis_.dual * Centre(basis_.points));
  }

  Frame MakeFrame() override {
    return {basis_.points, basis_.dual,
            static_cast<double>(std::max<Index>(basis_.points.cols(), 1)),
            [this](const Vector& coefficients) { return search_.Find(coefficients); }};
  }

  Plan Draw(const Vector& point, double exploration, uint64_t rounds) override {
    const Index n = probes_.size();
    auto [vertices, shares] = Spread(point);
    coefficients_.noalias() = basis_.dual * vertices;
    weights_.resize(vertices.cols() + n);
    weights_ << (1 - exploration) * shares, exploration * Uniform(n);
    weights_ /= weights_.sum();
    return Plan::Draw(std::move(vertices), weights_, rounds).WithBlends(probes_.points(), 1);
  }

  // Least squares, weighted by the counts. A faint prior fills in what was not drawn.
  Estimate Read(const Tally& tally) const override {
    const Index n = probes_.size();
    if (n == 0) return {};  // The set is the origin.
    const Index listed = coefficients_.cols();
    const Vector counts =
        Eigen::Map<const Eigen::VectorX<uint64_t>>(tally.counts.data(), listed + n).cast<double>();
    const double usual = OverallMean(tally);
    const Vector surplus = tally.reward_sums - usual * counts;
    const Matrix parts = probes_.Barycentric(coefficients_);
    Matrix normal = (counts.tail(n).array() + 1e-3 + 1e-14 * counts.sum()).matrix().asDiagonal();
    normal.selfadjointView<Eigen::Lower>().rankUpdate(parts *
                                                      counts.head(listed).cwiseSqrt().asDiagonal());
    const Vector fit = normal.ldlt().solve(parts * surplus.head(listed) + surplus.tail(n));
    return {probes_.WithoutConstant(fit.array() + usual),
            weights_.segment(listed, coefficients_.rows()), coefficients_, weights_.head(listed)};
  }

 private:
  // The search may give a vertex next to no weight though the point lies deep in its face, and the
  // gradient along that face would then go unmeasured. So as much weight as the point allows is
  // spread evenly over its vertices, and a second search finds the rest.
  Mixed Spread(const Vector& point) {
    Mixed own = Corral(search_);
    // A search that fails is costly, so more is tried only now and then.
    if (++plans_ % 16 == 0) spread_ = 0.5;
    const Index count = own.shares.size();
    const Vector centre = own.vertices.rowwise().mean();
    const double even = static_cast<double>(count) * own.shares.minCoeff();
    for (; spread_ >= std::max(2 * even, kLeastSpread); spread_ /= 4) {
      const Vector goal = basis_.dual * (point - spread_ * centre) / (1 - spread_);
      if ((basis_.dual * rest_.Find(goal) - goal).lpNorm<Eigen::Infinity>() > 1e-11) continue;
      const Mixed rest = Corral(rest_);
      Mixed both = {Matrix(point.size(), count + rest.shares.size()),
                    Vector(count + rest.shares.size())};
      both.vertices << own.vertices, rest.vertices;
      both.shares << spread_ * Uniform(count), (1 - spread_) * rest.shares;
      return both;
    }
    return own;
  }

  static constexpr double kLeastSpread = 1e-4;

  Untied set_;
  Basis basis_;
  AffineProbes probes_;
  NearestPoint search_;
  NearestPoint rest_;
  double spread_ = 0.5;
  uint64_t plans_ = 0;
  // These describe the last plan.
  Matrix coefficients_;
  Vector weights_;
};

}  // namespace

Vector MeansOrOverall(const Tally& tally) {
  const double overall = OverallMean(tally);
  Vector means = tally.Means();
  for (Index i = 0; i < means.size(); ++i) {
    if (tally.counts[i] == 0) means[i] = overall;
  }
  return means;
}

std::unique_ptr<PurePlans> PurePlans::Create(const Setting& setting) {
  if (setting.kind == "simplex") return std::make_unique<SimplexPlans>(setting.set);
  return std::make_unique<OraclePlans>(setting.set);
}

}  // namespace saddle
