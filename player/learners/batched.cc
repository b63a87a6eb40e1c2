// The built-in learners `batched` and `batched-sampled`: gradient ascent on batched estimates.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "saddle/common/geometry/affine_basis.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/nearest_point.h"
#include "saddle/common/geometry/spanner.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/player/client/vertex_learner.h"
#include "saddle/player/learner.h"
#include "saddle/player/learners/anchored_ascent.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// Plays a point of a set by drawing extreme points whose mean it is, and estimates the gradient
// from what those earn. Values are in the coordinates of the frame.
class PurePlans {
 public:
  static std::unique_ptr<PurePlans> Create(const Setting& setting);
  virtual ~PurePlans() = default;

  // Its spanner is of extreme points. Ask for it once.
  virtual Frame MakeFrame() = 0;
  // `point` is the frame's last nearest point, or at first the mean of its spanner. The share
  // `exploration` of the draws is spread over the spanner.
  virtual Plan Draw(const Vector& point, double exploration, uint64_t rounds) = 0;

  // From the last plan's tally: the values that fit its mean rewards best.
  virtual Estimate Read(const Tally& tally) const = 0;
};

double OverallMean(const Tally& tally) {
  const uint64_t rounds = std::reduce(tally.counts.begin(), tally.counts.end());
  return tally.reward_sums.sum() / static_cast<double>(rounds);
}

// An action that was not drawn gets the mean of the whole batch, and so neither gains nor loses.
Vector MeansOrOverall(const Tally& tally) {
  const double overall = OverallMean(tally);
  Vector means = tally.Means();
  for (Index i = 0; i < means.size(); ++i) {
    if (tally.counts[i] == 0) means[i] = overall;
  }
  return means;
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

std::unique_ptr<PurePlans> PurePlans::Create(const Setting& setting) {
  if (setting.kind == "simplex") return std::make_unique<SimplexPlans>(setting.set);
  return std::make_unique<OraclePlans>(setting.set);
}

// The noise is averaged over this many batches, and a signal exceeds this many of its deviations.
constexpr double kNoiseBatches = 10;
constexpr double kSignificant = 5;
// Gradients show only part of the rewards' range. In a game with a tight bound they show more than
// one part in the second number.
constexpr double kSignalsPerUnit = 8;
constexpr double kLooseBound = 32;

std::unique_ptr<CentredSet> CentreIfCurved(const Setting& setting) {
  if (setting.is_bilinear || setting.set.MakeCorners()) return nullptr;
  auto centred = std::make_unique<CentredSet>(setting.set);
  return centred->dimension() > 0 ? std::move(centred) : nullptr;
}

AnchoredAscent AscentOn(const ActionSet& set, const Setting& setting) {
  return {{set, setting.kind, setting.seat, setting.random, setting.is_bilinear}, set.MakeFrame()};
}

// Saddle's own learners for noisy rewards. Both players measure their gradients at once, by
// independent draws in long batches, and take a step of AnchoredAscent after each. After t rounds a
// batch has t / (12·ln t) more, so the two keep time without a word. Neither is told the noise.

// Draws probes that lie λ of the way from its point to each of a few fixed ones. A probe adds λ to
// the gap, and after N rounds has an error of σ / (λ·√N), which is what allows the rate 1/4.
class Batched final : public Learner {
 public:
  explicit Batched(const Setting& setting);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  double FindUnit(const Vector& values, const Vector& noise);

  // Whether the rewards may have any size. Each batch is then played in two halves, whose
  // difference tells the noise from the signal.
  bool finds_unit_;
  // A reward that is not linear has no use for the origin, which may be far from the set.
  std::unique_ptr<CentredSet> centred_;
  AnchoredAscent ascent_;
  AffineProbes probes_;
  std::shared_ptr<const Matrix> anchors_;  // The probes' points, in the set's own coordinates.
  std::optional<Vector> first_half_;
  double batches_ = 0;
  double noise_variance_ = 0;
  double largest_signal_ = 0;
};

// Draws only extreme points: those whose mean is its point, and for λ/2 of the rounds the
// spanner's.
class BatchedSampled final : public Learner {
 public:
  explicit BatchedSampled(const Setting& setting)
      : plans_(PurePlans::Create(setting)),
        ascent_(setting, plans_->MakeFrame(), /*usual_signal_to_noise=*/100) {}

  Plan Propose() override {
    return plans_->Draw(ascent_.point(), ascent_.mixing() / 2, ascent_.batch_rounds());
  }
  void Observe(const Tally& tally) override { ascent_.Step(plans_->Read(tally)); }

 private:
  std::unique_ptr<PurePlans> plans_;
  AnchoredAscent ascent_;
};

Batched::Batched(const Setting& setting)
    : finds_unit_(!setting.is_bilinear || setting.has_raw_rewards),
      centred_(CentreIfCurved(setting)),
      ascent_(AscentOn(centred_ ? *centred_ : setting.set, setting)),
      probes_(centred_ ? *centred_ : setting.set, ascent_.frame().spanner, ascent_.frame().dual),
      anchors_(centred_ ? std::make_shared<Matrix>(centred_->Points(*probes_.points()))
                        : probes_.points()) {}

Plan Batched::Propose() {
  return Plan::Draw(centred_ ? centred_->Point(ascent_.point()) : ascent_.point(),
                    OnlyProbes(probes_.size()), ascent_.batch_rounds() / (finds_unit_ ? 2 : 1))
      .WithBlends(anchors_, ascent_.mixing());
}

void Batched::Observe(const Tally& tally) {
  Vector means = MeansOrOverall(tally);
  if (finds_unit_) means.array() -= double{means[0]};
  Vector values = probes_.WithoutConstant(EstimateUtility(means, ascent_.mixing()));
  Vector noise;
  if (finds_unit_) {
    if (!first_half_) {
      first_half_ = std::move(values);
      return;
    }
    noise = (values - *first_half_) / 2;
    values -= noise;
    first_half_.reset();
  }
  const Vector shares = Uniform(probes_.size());
  const Index n = values.size();
  ascent_.Step({values, shares.head(n), probes_.extra(), shares.tail(shares.size() - n),
                FindUnit(values, noise)});
}

// The unit follows the largest gradient that noise cannot explain. While noise hides them all, it
// follows the noise, and so the steps stay short.
double Batched::FindUnit(const Vector& values, const Vector& noise) {
  const double size = values.lpNorm<Eigen::Infinity>();
  if (!finds_unit_) {  // The unit is 1, unless a loose payoff_bound has shrunk the rewards.
    largest_signal_ = std::max(largest_signal_, size);
    return std::min(1.0, kLooseBound * largest_signal_);
  }
  const double square = std::pow(noise.lpNorm<Eigen::Infinity>(), 2);
  noise_variance_ += (square - noise_variance_) / std::min(++batches_, kNoiseBatches);
  const double deviation = std::sqrt(std::max(square, noise_variance_));
  if (batches_ >= kNoiseBatches)
    largest_signal_ = std::max(largest_signal_, size - kSignificant * deviation);
  return std::max(kSignalsPerUnit * largest_signal_, 2 * ascent_.noise());
}

}  // namespace

Entry BatchedEntry() {
  return {
      .name = "batched",
      .help = "Saddle's own, for noisy rewards; converges only in self-play",
      .takes_any_scale = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<Batched>(setting);
      },
  };
}

Entry BatchedSampledEntry() {
  return {
      .name = "batched-sampled",
      .help = "batched, drawing only extreme points",
      .prefers_simplex = true,
      .make = [](const Setting& setting, const Entry::Values& /*values*/) -> Entry::Made {
        return std::make_unique<BatchedSampled>(setting);
      },
  };
}

}  // namespace saddle
