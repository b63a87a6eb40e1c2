// The entropy cost on a simplex or a game tree, and the best response under it.

#include <cmath>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/sets/kind.h"
#include "saddle/server/game/cost.h"

namespace saddle {
namespace {

class Entropy final : public ConvexTerm {
 public:
  Entropy(const ActionSet& set, Decisions decisions, double temperature)
      : set_(set), decisions_(std::move(decisions)), temperature_(temperature) {}

  double Value(const VectorView& x) const override {
    double sum = 0;
    for (const Decision& decision : decisions_) {
      const double reach = decision.Of(x).cwiseMax(0).sum();
      for (const double share : decision.Of(x))
        sum += share > 0 ? share * std::log(share / reach) : 0;
    }
    return temperature_ * sum;
  }

  // A decision's term is homogeneous of degree 1. So a blend toward a corner scales it by 1 − w,
  // and changes it beyond that only if the corner takes one of its actions.
  void Blends(const PointColumns& points, double weight, double* slopes,
              Secant* secants) const override {
    // With f(z) = z·ln z, this is (f(z + w) − f(z)) / w for z = (1 − w)·share.
    const double kept = 1 - weight;
    const double log_kept = std::log1p(-weight);
    const auto rise = [&](double share, double logarithm) {
      const double z = kept * share;
      if (!(z > 0)) return std::log(weight);
      const double t = weight / z;
      if (t < 1e-4) return logarithm + log_kept + 1 + t * (1.0 / 2 - t * (1.0 / 6 - t / 12));
      return std::log(z + weight) + (t < 1e300 ? std::log1p(t) / t : 0);
    };
    for (Index point = 0; point < points.cols(); ++point) {
      const auto x = points.col(point);
      double* slope = slopes + point * points.rows();
      double sum = 0;
      slope[0] = 0;
      for (const Decision& decision : decisions_) {
        const double reach = decision.Of(x).cwiseMax(0).sum();
        const double log_reach = std::log(reach);
        const double reach_rise = rise(reach, log_reach);
        for (Index i = decision.first; i < decision.first + decision.actions; ++i) {
          const double logarithm = x[i] > 0 ? std::log(x[i]) : 0;
          if (x[i] > 0) sum += x[i] * (logarithm - log_reach);
          slope[i] = temperature_ * (rise(x[i], logarithm) - reach_rise);
        }
      }
      secants[point] = {temperature_ * sum, temperature_ * sum};
    }
  }

  // A soft maximum at each decision, from the leaves up.
  Maximum Best(const VectorView& direction) const override {
    Vector worth = direction;
    for (auto decision = decisions_.rbegin(); decision != decisions_.rend(); ++decision) {
      const double top = decision->Of(worth).maxCoeff();
      double total = 0;
      for (const double value : decision->Of(worth))
        total += std::exp((value - top) / temperature_);
      const double soft = top + temperature_ * std::log(total);
      if (decision->first == 0) return {soft};
      worth[decision->parent] += soft;
    }
    return {worth[0]};
  }

  // It is 0 at each vertex.
  double Highest(const VectorView& direction) const override { return set_.Support(direction); }

 private:
  const ActionSet& set_;
  Decisions decisions_;  // A simplex is one, with no sequence before it.
  double temperature_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ConvexTerm>> MakeEntropy(const v1::ActionSet& description,
                                                        const ActionSet& set, double temperature) {
  if (temperature < 0) return Invalid("a negative temperature makes the cost concave");
  if (!description.has_simplex() && !description.has_tree()) {
    return Invalid("only a simplex and a tree have an entropy; this set is a ",
                   KindName(description));
  }
  if (temperature == 0) return nullptr;
  return std::make_unique<Entropy>(set,
                                   description.has_tree() ? ListDecisions(description.tree())
                                                          : Decisions{{0, 0, set.dimension()}},
                                   temperature);
}

}  // namespace saddle
